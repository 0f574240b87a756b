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
        Games::with_literals_as(formula, hidden, &Formula::constant(false))
    }

    /// The negation normal form, with `stand_in` for each literal of a `hidden` signal.
    pub fn with_literals_as(formula: &Formula, hidden: &impl Fn(Signal) -> bool, stand_in: &Formula) -> Formula {
        // For each subformula: what implies it, and what implies its negation.
        let mut bounds: Map<&Formula, [Formula; 2]> = Map::default();
        let mut blind: Set<&Formula> = Set::default();
        for f in formula.subformulas() {
            let is_hidden = matches!(f.op(), Op::Atom(signal) if hidden(*signal));
            if is_hidden || f.op().operands().any(|operand| blind.contains(operand)) {
                blind.insert(f);
            }
            let both = [0, 1].map(|side| match is_hidden {
                true => stand_in.clone(),
                false => bound(f, side, blind.contains(f), &bounds),
            });
            bounds.insert(f, both);
        }
        bounds[formula][0].clone()
    }
}

/// One `side` of the bounds of `f` in negation normal form, from those of its operands.
fn bound(f: &Formula, side: usize, is_blind: bool, bounds: &Map<&Formula, [Formula; 2]>) -> Formula {
    let of = |operand: &Formula| &bounds[operand][side];
    match (f.op(), side == 1) {
        (Op::Const(_) | Op::Atom(_), is_negated) => f.negated_if(is_negated),
        (Op::Not(a), _) => bounds[a][1 - side].clone(),
        (Op::Xor(a, b), _) if is_blind => bounds[a][0].and(&bounds[b][1 - side]).or(&of(b).and(&bounds[a][1])),
        (Op::Xor(a, b), _) => bounds[a][0].xor(of(b)),
        (Op::And(parts), true) => Formula::any(parts.iter().map(of).cloned()),
        (Op::Or(parts), true) => Formula::all(parts.iter().map(of).cloned()),
        (Op::Until(a, b), true) => of(a).release(of(b)),
        (Op::Release(a, b), true) => of(a).until(of(b)),
        _ => f.map_operands(|operand| of(operand).clone()),
    }
}
