//! Playing formulas in which some signals are hidden, each distinct game once.

use crate::circuit::{Circuit, Lit, Node};
use crate::collections::{Map, Set};
use crate::game::{self, Request, Tactic};
use crate::ltl::{Formula, Op, Signal};
use crate::run;
use crate::spec::Semantics;

/// The first tactic, and a game that is spelled out, get one part in so many of the fuel.
const FIRST_TACTIC_SHARE: u64 = 3;
const EXPLICIT_SHARE: u64 = 8;

/// Without a plant it is over canonical signals, so that the members of a family share it.
#[derive(PartialEq, Eq, Hash)]
struct Key {
    formula: Formula,
    controlled: Vec<Signal>,
    plant: (Vec<Node>, Vec<(Signal, Lit)>),
}

pub struct Games {
    semantics: Semantics,
    /// The work allowed for one game.
    fuel: u64,
    /// Whether a game has needed more.
    pub ran_out: bool,
    /// The strategy of each game that is won. The outer `None` stands for one that ran out.
    played: Map<Key, Option<Option<Circuit>>>,
}

impl Games {
    pub fn new(semantics: Semantics, fuel: u64) -> Games {
        Games { semantics, fuel, ran_out: false, played: Map::default() }
    }

    /// The games that have run out get another try.
    pub fn refuel(&mut self, fuel: u64) {
        self.fuel = fuel;
        self.played.retain(|_, result| result.is_some());
    }

    /// A strategy for `formula` that writes `controlled`. The outputs of `plant` define further signals.
    pub fn strategy(&mut self, formula: &Formula, controlled: &[Signal], plant: &Circuit) -> Option<Circuit> {
        if !plant.outputs.is_empty() {
            return self.play(formula.clone(), controlled.to_vec(), plant);
        }
        let (canonical, names) = formula.canonical();
        let own: Set<Signal> = controlled.iter().copied().collect();
        let own = (0..).map(Signal).zip(&names).filter(|(_, name)| own.contains(*name)).map(|(number, _)| number);
        Some(self.play(canonical, own.collect(), plant)?.renamed(|number| names[number.index()]))
    }

    fn play(&mut self, formula: Formula, controlled: Vec<Signal>, plant: &Circuit) -> Option<Circuit> {
        let key = Key { formula, controlled, plant: (plant.nodes().map(|it| it.1).collect(), plant.outputs.clone()) };
        let result = self.played.entry(key).or_insert_with_key(|key| {
            let with = |tactic: Option<Tactic>, fuel: u64| {
                let request = Request { semantics: self.semantics, wanted: [false, true], tactic };
                run::with_fuel(fuel, || game::answer(&key.formula, &key.controlled, plant, request).strategy)
            };
            with(None, self.fuel / FIRST_TACTIC_SHARE).or_else(|| with(Some(Tactic::Second), self.fuel))
        });
        self.ran_out |= result.is_none();
        result.clone().flatten()
    }

    /// Plays a game that is spelled out state by state.
    pub fn explicitly(&mut self, game: impl FnOnce(Semantics) -> Option<Circuit>) -> Option<Circuit> {
        let result = run::with_fuel(self.fuel / EXPLICIT_SHARE, || game(self.semantics));
        self.ran_out |= result.is_none();
        result.flatten()
    }

    /// A formula without the `hidden` signals that implies `formula`, whatever their values are.
    pub fn at_worst(formula: &Formula, hidden: &impl Fn(Signal) -> bool) -> Formula {
        formula.negation_normal_form().replace(|part| match part.op() {
            Op::Atom(signal) => hidden(*signal).then(|| Formula::constant(false)),
            Op::Not(atom) => {
                Some(if atom.signals().into_iter().any(hidden) { Formula::constant(false) } else { part.clone() })
            }
            Op::Xor(a, b) if part.signals().into_iter().any(hidden) => {
                Some(Games::at_worst(&a.and(&!b).or(&b.and(&!a)), hidden))
            }
            _ => None,
        })
    }
}
