//! What a refutation consists of. `docs/refutation.md` says why each kind is a proof.

use crate::circuit::Circuit;
use crate::ltl::{Formula, Signal};
use crate::spec::Spec;

#[derive(Clone, Debug)]
pub struct Proof {
    /// Applied in this order. A solution of the game would give one of each easier game.
    pub reductions: Vec<Reduction>,
    /// Why the last of them has none.
    pub argument: Argument,
}

impl Proof {
    /// The proof by one environment that defeats every process that sees all signals.
    pub fn by_environment(environment: Circuit) -> Proof {
        let strategy = Strategy { copies: 1, lags: Vec::new(), environment };
        Proof { reductions: Vec::new(), argument: Argument::Copies(strategy) }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Reduction {
    /// Only these consequences of the guarantees are asked for.
    Keep(Vec<Formula>),
    /// Each of these inputs always has the value of its source.
    Tie(Vec<(Signal, Source)>),
    /// The processes of these names become one, under the first name.
    Merge(Vec<String>),
}

/// An input that is not tied itself, an output, or else false; possibly negated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Source {
    pub signal: Option<Signal>,
    pub negated: bool,
}

impl Source {
    pub fn constant(value: bool) -> Source {
        Source { signal: None, negated: value }
    }

    pub fn formula(self) -> Formula {
        self.signal.map_or(Formula::constant(false), Formula::atom).negated_if(self.negated)
    }
}

#[derive(Clone, Debug)]
pub enum Argument {
    Copies(Strategy),
    Prefixes(Prefixes),
}

/// An environment that plays several runs at once, and defeats any solution in one of them.
#[derive(Clone, Debug)]
pub struct Strategy {
    pub copies: usize,
    /// Under Mealy semantics: signals that the environment reads or writes this many steps late. An input can then
    /// follow an output of its own step, if the output cannot depend on it.
    pub lags: Vec<(Signal, u32)>,
    /// Reads outputs and writes inputs, numbered by [`Strategy::port`]. An input that it does not write is false.
    pub environment: Circuit,
}

impl Strategy {
    pub fn port(spec: &Spec, copy: usize, signal: Signal) -> Signal {
        Signal((copy * spec.signals.len() + signal.index()) as u32)
    }

    /// The copy and the signal that a port stands for.
    pub fn meaning(spec: &Spec, port: Signal) -> (usize, Signal) {
        let signals = spec.signals.len().max(1);
        (port.index() / signals, Signal((port.index() % signals) as u32))
    }
}

/// A signal at a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Slot {
    pub step: usize,
    pub signal: Signal,
}

/// A slot has this value.
pub type Literal = (Slot, bool);

/// An argument about the first steps of a few runs.
#[derive(Clone, Debug)]
pub struct Prefixes {
    pub steps: usize,
    /// Has no latches. It writes input slots, numbered by [`Prefixes::port`]; one that it does not write is false.
    pub environment: Circuit,
    /// Tells after which prefixes the environment can meet its assumptions, and how; see [`KeeperPorts`].
    /// `None` if nothing is assumed.
    pub keeper: Option<Circuit>,
    pub claim: Claim,
}

impl Prefixes {
    /// For counting, an output of `environment`: whether the varied slots of run 0 are one of the cases.
    pub const IS_CASE: Signal = Signal(u32::MAX);
    /// Likewise, whether the cut of run 0 has one of the words that can occur.
    pub const IS_WORD: Signal = Signal(u32::MAX - 1);
    /// Runs times steps times signals.
    pub const MOST_SLOTS: usize = 1 << 24;

    pub fn port(spec: &Spec, steps: usize, run: usize, slot: Slot) -> Signal {
        Strategy::port(spec, run * steps + slot.step, slot.signal)
    }

    /// The run and the slot that a port stands for.
    pub fn meaning(spec: &Spec, steps: usize, port: Signal) -> (usize, Slot) {
        let (letter, signal) = Strategy::meaning(spec, port);
        (letter / steps, Slot { step: letter % steps, signal })
    }
}

#[derive(Clone, Debug)]
pub enum Claim {
    /// One of this many runs violates a guarantee. Inputs may follow any outputs that cannot depend on them.
    Lost { runs: usize },
    /// More cases of the `varied` input slots must be told apart than there are words on the output slots `cut`.
    /// The other inputs may follow the two cases that are compared, as runs 0 and 1, if they cannot reach the cut.
    Counting { varied: Vec<Slot>, cut: Vec<Slot> },
    /// In one run, each demand needs one of its own literals to hold, and of each resource only one literal can.
    Pigeonhole { demands: Vec<Vec<Literal>>, resources: Vec<Vec<Literal>> },
}

/// A keeper watches a run, and can take it over. It reads the outputs and writes the inputs, under their own numbers.
#[derive(Clone, Copy)]
pub struct KeeperPorts {
    signals: u32,
}

impl KeeperPorts {
    pub fn new(spec: &Spec) -> KeeperPorts {
        KeeperPorts { signals: spec.signals.len() as u32 }
    }

    /// It reads here the value that `input` has until it takes over.
    pub fn offered(self, input: Signal) -> Signal {
        Signal(self.signals + input.0)
    }

    /// The signal whose [`KeeperPorts::offered`] this is.
    pub fn offering(self, port: Signal) -> Option<Signal> {
        port.0.checked_sub(self.signals).filter(|signal| *signal < self.signals).map(Signal)
    }

    /// It reads here whether it has taken over.
    pub fn taken_over(self) -> Signal {
        Signal(2 * self.signals)
    }

    /// It writes here, from its latches alone, that it will meet the assumptions if it takes over now.
    pub fn ready(self) -> Signal {
        Signal(2 * self.signals + 1)
    }
}
