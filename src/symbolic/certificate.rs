//! A safety game, and the evidence for its winner that the solver hands to the checker.

use crate::bdd::Function;
use crate::circuit::{Circuit, Lit};
use crate::collections::Map;
use crate::ltl::{Formula, Op, Signal};

/// The game in which some literals of a circuit must hold at every step.
pub struct Invariant {
    pub circuit: Circuit,
    pub conjuncts: Vec<Lit>,
}

/// Why a strategy wins the game of an [`Invariant`]. Nothing in it is trusted.
#[derive(Clone, Default)]
pub struct Certificate {
    /// Latches of the strategy, each with the game's latch that it copies. Any others count steps.
    pub copies: Vec<(Lit, Lit)>,
    pub claims: Vec<Claim>,
}

/// Sets of the game's states. The first has the initial state.
///
/// The keeper of the invariant has one set, which it never leaves, and in which it keeps the conjuncts.
/// The opponent has a set for each step, the last of them empty, and stays in them while the conjuncts hold.
#[derive(Clone)]
pub struct Claim {
    /// Some of the game's conjuncts.
    pub conjuncts: Vec<Lit>,
    /// The input or latch, perhaps negated, that each variable of the sets stands for. A repeat stands for nothing.
    pub leaves: Vec<Lit>,
    pub sets: Vec<Function>,
}

impl Invariant {
    /// The game of `formula`, if that is `G` of a proposition. The outputs of `plant` define further signals.
    pub fn of(formula: &Formula, plant: &Circuit) -> Option<Invariant> {
        let body = formula.as_always().filter(|body| body.horizon() == Some(0))?;
        let mut circuit = plant.clone();
        let mut lits: Map<&Formula, Lit> = Map::default();
        for f in body.subformulas() {
            let operands: Vec<Lit> = f.op().operands().map(|operand| lits[operand]).collect();
            let lit = match f.op() {
                Op::Const(value) => Lit::constant(*value),
                Op::Atom(signal) => plant.output(*signal).unwrap_or_else(|| circuit.input(*signal)),
                Op::Not(_) => !operands[0],
                Op::And(_) => circuit.all(operands),
                Op::Or(_) => circuit.any(operands),
                Op::Xor(..) => circuit.xor(operands[0], operands[1]),
                Op::Next(..) | Op::Until(..) | Op::Release(..) => unreachable!("the horizon is 0"),
            };
            lits.insert(f, lit);
        }
        circuit.outputs = vec![(Signal(0), lits[body])];
        let mut circuit = circuit.shrunk();
        let safe = circuit.outputs.remove(0).1;
        let conjuncts = circuit.invariant_conjuncts(safe);
        Some(Invariant { circuit, conjuncts })
    }
}
