//! What one process sees of the signals, and so of formulas and circuits over them.

use crate::circuit::{Circuit, Node};
use crate::collections::Map;
use crate::ltl::{Formula, Op, Signal};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Role {
    Controlled,
    Visible,
    /// Known in the direction of `source`. News of it takes at least `distance` steps to arrive.
    Hidden {
        source: usize,
        distance: u32,
    },
}

/// Whose signals a subformula, gate or latch depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sight {
    /// No signal at all: a constant or a clock.
    Clock,
    /// The process's own inputs.
    Visible,
    /// Its outputs, and perhaps its inputs.
    Controlled,
    /// The signals of one source.
    Source(usize),
    /// A hidden signal, and one that its source does not know.
    Mixed,
}

impl Sight {
    pub fn is_hidden(self) -> bool {
        matches!(self, Sight::Source(_) | Sight::Mixed)
    }

    fn join(self, other: Sight) -> Sight {
        match (self, other) {
            (Sight::Clock, sight) | (sight, Sight::Clock) => sight,
            _ if self == other => self,
            _ if self.is_hidden() || other.is_hidden() => Sight::Mixed,
            _ => Sight::Controlled,
        }
    }
}

/// The role of each of the signals `0, 1, ..`. Signals past these are copies that the process receives, so visible.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct View(pub Vec<Role>);

impl View {
    pub fn role(&self, signal: Signal) -> Role {
        self.0.get(signal.index()).copied().unwrap_or(Role::Visible)
    }

    /// The signal for the copy with this index.
    pub fn copy(&self, index: usize) -> Signal {
        Signal((self.0.len() + index) as u32)
    }

    /// The view with its sources numbered in order of first occurrence, and the sources that the numbers stand for.
    pub fn canonical(&self) -> (View, Vec<usize>) {
        let mut number: Map<usize, usize> = Map::default();
        let mut sources = Vec::new();
        let renumber = |role: &Role| match *role {
            Role::Hidden { source, distance } => {
                let source = *number.entry(source).or_insert_with(|| {
                    sources.push(source);
                    sources.len() - 1
                });
                Role::Hidden { source, distance }
            }
            role => role,
        };
        (View(self.0.iter().map(renumber).collect()), sources)
    }

    pub fn controlled(&self) -> Vec<Signal> {
        (0..self.0.len() as u32).map(Signal).filter(|signal| self.role(*signal) == Role::Controlled).collect()
    }

    /// The steps that news of all `signals` needs at least.
    pub fn distance(&self, signals: impl IntoIterator<Item = Signal>) -> u32 {
        let distance = |signal| if let Role::Hidden { distance, .. } = self.role(signal) { distance } else { 0 };
        signals.into_iter().map(distance).max().unwrap_or(0)
    }

    pub fn sight(&self, signal: Signal) -> Sight {
        match self.role(signal) {
            Role::Controlled => Sight::Controlled,
            Role::Visible => Sight::Visible,
            Role::Hidden { source, .. } => Sight::Source(source),
        }
    }

    pub fn sight_of(&self, formula: &Formula) -> Sight {
        formula.signals().into_iter().fold(Sight::Clock, |sight, signal| sight.join(self.sight(signal)))
    }

    /// The sight of every subformula.
    pub fn sights_of(&self, formula: &Formula) -> Map<Formula, Sight> {
        let mut sights: Map<Formula, Sight> = Map::default();
        for f in formula.subformulas() {
            let own = if let Op::Atom(signal) = f.op() { self.sight(*signal) } else { Sight::Clock };
            let sight = f.op().operands().fold(own, |sight, operand| sight.join(sights[operand]));
            sights.insert(f.clone(), sight);
        }
        sights
    }

    /// The sight of every node, by its index.
    pub fn sights_in(&self, circuit: &Circuit) -> Vec<Sight> {
        let mut sights = vec![Sight::Clock; circuit.nodes().len()];
        loop {
            let mut changed = false;
            for (lit, node) in circuit.nodes() {
                let sight = match node {
                    Node::False => Sight::Clock,
                    Node::Input(signal) => self.sight(signal),
                    Node::Latch { next, .. } => sights[next.index()],
                    Node::And(a, b) => sights[a.index()].join(sights[b.index()]),
                };
                changed |= std::mem::replace(&mut sights[lit.index()], sight) != sight;
            }
            crate::run::spend(sights.len() as u64);
            if !changed {
                return sights;
            }
        }
    }
}
