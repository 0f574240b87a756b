//! What is left of the assumptions after a prefix: whether they can still be met, and whether they can be forced.

use crate::automata::{Acceptance, Translator};
use crate::circuit::{Circuit, Copier, Lit};
use crate::game;
use crate::ltl::{Formula, Signal};
use crate::spec::{Semantics, Spec};

/// The semantics of the environment's strategy.
pub fn opposite(semantics: Semantics) -> Semantics {
    if semantics == Semantics::Moore { Semantics::Mealy } else { Semantics::Moore }
}

/// A circuit that reads inputs and outputs, and the condition under which its run meets the assumptions.
pub struct Monitors {
    pub circuit: Circuit,
    pub goal: Acceptance,
}

impl Monitors {
    pub fn new(spec: &Spec, assumption: &Formula) -> Monitors {
        let mut circuit = Circuit::default();
        let goal = Translator::default().translate(&mut circuit, assumption);
        Monitors { circuit, goal }.behind(&spec.observer, []).0
    }

    /// The monitors, reading from `source` all that it writes. `carried` are literals of the old monitors, and come back
    /// as literals of the new.
    pub fn behind<const N: usize>(&self, source: &Circuit, carried: [Lit; N]) -> (Monitors, [Lit; N]) {
        let (mut circuit, mut copier) = (source.clone(), Copier::default());
        let written: crate::collections::Map<Signal, Lit> = source.outputs.iter().copied().collect();
        for (signal, lit) in self.circuit.inputs() {
            written.get(&signal).inspect(|image| copier.bind(lit, **image));
        }
        let goal = self.goal.map_lits(|lit| copier.copy(&self.circuit, &mut circuit, lit));
        let carried = carried.map(|lit| copier.copy(&self.circuit, &mut circuit, lit));
        (Monitors { circuit, goal }, carried)
    }

    /// The states from which the environment can meet the assumptions, whatever the processes do.
    pub fn forceable(&mut self, spec: &Spec) -> Lit {
        self.region(&spec.inputs(), opposite(spec.semantics))
    }

    /// The states from which some run meets the assumptions.
    pub fn satisfiable(&mut self) -> Lit {
        let all: Vec<Signal> = self.circuit.inputs().map(|(signal, _)| signal).collect();
        self.region(&all, Semantics::Mealy)
    }

    fn region(&mut self, controlled: &[Signal], semantics: Semantics) -> Lit {
        match self.goal.as_const() {
            Some(value) => Lit::constant(value),
            None => game::winning_region(&mut self.circuit, controlled, &self.goal, semantics),
        }
    }
}
