//! Playing formulas in which some signals are hidden, each distinct game once.

use crate::circuit::Circuit;
use crate::collections::{Map, Set};
use crate::game;
use crate::ltl::{Formula, Op, Signal};
use crate::run;
use crate::spec::Semantics;

pub struct Games {
    semantics: Semantics,
    /// The work allowed for one game.
    fuel: u64,
    /// Whether a game has needed more.
    pub ran_out: bool,
    /// Over canonical signals, so that the members of a family share an entry.
    played: Map<(Formula, Vec<Signal>), Option<Circuit>>,
}

impl Games {
    pub fn new(semantics: Semantics, fuel: u64) -> Games {
        Games { semantics, fuel, ran_out: false, played: Map::default() }
    }

    /// A strategy for `formula` that writes `controlled`. The outputs of `plant` define further signals.
    pub fn strategy(&mut self, formula: &Formula, controlled: &[Signal], plant: &Circuit) -> Option<Circuit> {
        if formula.as_const() == Some(false) {
            return None;
        }
        if !plant.outputs.is_empty() {
            return self.play(formula, controlled, plant);
        }
        let (canonical, names) = formula.canonical();
        let own: Set<Signal> = controlled.iter().copied().collect();
        let own = (0..).map(Signal).zip(&names).filter(|(_, name)| own.contains(*name)).map(|(number, _)| number);
        let key = (canonical, own.collect::<Vec<_>>());
        if !self.played.contains_key(&key) {
            let strategy = self.play(&key.0, &key.1, plant);
            self.played.insert(key.clone(), strategy);
        }
        Some(self.played[&key].as_ref()?.renamed(|number| names[number.index()]))
    }

    fn play(&mut self, formula: &Formula, controlled: &[Signal], plant: &Circuit) -> Option<Circuit> {
        self.within_fuel(|semantics| game::synthesize(formula, controlled, plant, semantics))
    }

    pub fn within_fuel(&mut self, game: impl FnOnce(Semantics) -> Option<Circuit>) -> Option<Circuit> {
        let result = run::with_fuel(self.fuel, || game(self.semantics));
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
