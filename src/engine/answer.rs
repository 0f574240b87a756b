//! What an engine returns.

use num_bigint::BigUint;

use crate::circuit::Circuit;
use crate::ltl::{Formula, Lasso, Signal};
use crate::verify::refutation::Proof;

pub enum Answer {
    /// The circuits have passed the model checker.
    Realizable(Design),
    Unrealizable(Refutation),
    /// Says which step failed.
    Unknown(String),
}

#[derive(Clone)]
pub struct Design {
    /// One for each process, in their order. Empty if only the verdict was asked for.
    pub circuits: Vec<Circuit>,
    pub protocol: Protocol,
}

/// Who learns what, and how it travels. Engines that do not reason about information leave it empty.
#[derive(Clone, Default)]
pub struct Protocol {
    pub flows: Vec<Flow>,
    pub wires: Vec<WireUse>,
    /// Why the protocol works, as hints for the model checker. Each should hold at every step.
    pub claims: Vec<Formula>,
}

/// What one process must learn from a neighbour. Processes are given by index.
#[derive(Clone)]
pub struct Flow {
    pub from: usize,
    pub to: usize,
    /// The signals that the information is about.
    pub about: Vec<Signal>,
    /// `None` if new information must flow forever.
    pub classes: Option<BigUint>,
}

#[derive(Clone)]
pub struct WireUse {
    pub wire: Signal,
    pub slots: Vec<Slot>,
}

/// One class bit's place on a wire.
#[derive(Clone)]
pub struct Slot {
    /// In words, such as "a_0 has been true".
    pub carries: String,
    /// In words, such as "every step" or "steps 3, 7, 11, ...".
    pub when: String,
    /// The most steps from the moment the writer knows the bit until it is on the wire; `None` without a bound.
    pub delay: Option<u64>,
}

pub struct Refutation {
    /// Why no solution exists, in the user's terms.
    pub reason: String,
    /// Input traces that a process must tell apart and cannot, where the proof has any.
    pub traces: Vec<Lasso>,
    /// For one process that sees every input: the environment's strategy, model-checked.
    pub environment: Option<Circuit>,
    /// It has passed its checker. `None` where `environment` is the proof, or only the verdict was asked for.
    pub proof: Option<Box<Proof>>,
}
