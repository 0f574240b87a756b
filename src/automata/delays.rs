//! Formulas with a bounded horizon as literals: each is evaluated late, on delay lines that all monitors share.

use crate::circuit::{Circuit, Lit};
use crate::collections::{Map, Set, connected, distinct};
use crate::ltl::{Formula, Op, Signal};

#[derive(Clone, Default)]
pub struct DelayLines {
    /// Signals that stand for a literal of the circuit, not for an input.
    pub defined: Map<Signal, Lit>,
    /// A term over these signals is computed from their delayed values. Any other is computed first and then delayed.
    delayed_singly: Set<Signal>,
    done: Map<(Formula, u32), Lit>,
}

/// The operands of `f`, with the propositional ones of a junction that looks ahead joined into one term.
fn terms(f: &Formula) -> Vec<Formula> {
    match f.op() {
        Op::And(parts) | Op::Or(parts) if f.horizon() != Some(0) => {
            let (now, later): (Vec<_>, Vec<_>) = parts.iter().cloned().partition(|part| part.horizon() == Some(0));
            [Formula::join(matches!(f.op(), Op::And(_)), now)].into_iter().chain(later).collect()
        }
        op => op.operands().cloned().collect(),
    }
}

impl DelayLines {
    /// Decides, for each group of terms in `formula` that share signals, whether terms or signals take fewer latches.
    pub fn plan(&mut self, formula: &Formula) {
        let looks_ahead = |f: &&Formula| f.horizon().is_some_and(|steps| steps > 0) && !matches!(f.op(), Op::Next(..));
        let delayed = formula.subformulas().into_iter().filter(looks_ahead).flat_map(terms);
        let delayed = distinct(delayed.filter(|term| term.horizon() == Some(0)));
        let signals: Vec<Vec<Signal>> = delayed.iter().map(Formula::signals).collect();
        for group in connected(&signals) {
            let members = distinct(group.iter().flat_map(|term| signals[*term].iter().copied()));
            if members.len() <= group.len() {
                self.delayed_singly.extend(members);
            }
        }
    }

    /// The value of `f` at the step `lag` before this one; arbitrary before step `lag`. The lag covers the horizon.
    pub fn read(&mut self, circuit: &mut Circuit, f: &Formula, lag: u32) -> Lit {
        if let Some(lit) = self.done.get(&(f.clone(), lag)) {
            return *lit;
        }
        let horizon = f.horizon().expect("the horizon is bounded");
        let lit = match f.op() {
            Op::Const(value) => Lit::constant(*value),
            Op::Not(a) => !self.read(circuit, a, lag),
            Op::Next(steps, a) => self.read(circuit, a, lag - steps),
            Op::Atom(signal) if lag == 0 => self.defined.get(signal).copied().unwrap_or_else(|| circuit.input(*signal)),
            _ if lag > horizon && !self.is_read_from_delayed_signals(f) => {
                let early = self.read(circuit, f, horizon);
                circuit.delayed(early.positive(), (lag - horizon) as usize).negated_if(early.is_negated())
            }
            op => {
                let operands: Vec<Lit> = terms(f).iter().map(|term| self.read(circuit, term, lag)).collect();
                match op {
                    Op::And(_) => circuit.all(operands),
                    Op::Or(_) => circuit.any(operands),
                    _ => circuit.xor(operands[0], operands[1]),
                }
            }
        };
        self.done.insert((f.clone(), lag), lit);
        lit
    }

    fn is_read_from_delayed_signals(&self, f: &Formula) -> bool {
        let is_term = f.horizon() == Some(0) && !matches!(f.op(), Op::Atom(_));
        is_term && f.signals().iter().all(|signal| self.delayed_singly.contains(signal))
    }
}
