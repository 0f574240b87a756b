//! The first steps of runs as gates, for the claims to ask questions about.

use super::{Flaw, KeeperPorts, Prefixes, Slot, ensure, fixed_circuits, keeper};
use crate::circuit::{Circuit, Lit, Node, compose};
use crate::collections::{Map, Set};
use crate::ltl::{Formula, Op, Signal};
use crate::run;
use crate::spec::{SignalKind, Spec};

/// The claim holds if none of the cases can occur.
pub struct Questions {
    pub gates: Circuit,
    /// What would be wrong, and the literals that hold together if it is.
    pub cases: Vec<(&'static str, Vec<Lit>)>,
}

pub struct Run {
    /// By step and signal.
    letters: Vec<Vec<Lit>>,
    /// False only if every continuation violates a guarantee.
    pub may_be_correct: Lit,
    /// The keeper is ready after the last step.
    pub is_ready: Lit,
}

impl Run {
    pub fn at(&self, slot: Slot) -> Lit {
        self.letters[slot.step][slot.signal.index()]
    }
}

pub struct Builder<'a> {
    pub spec: &'a Spec,
    pub prefixes: &'a Prefixes,
    pub gates: Circuit,
    /// The given processes and the observer.
    fixed: Circuit,
    ready: Option<Lit>,
}

impl<'a> Builder<'a> {
    pub fn new(spec: &'a Spec, prefixes: &'a Prefixes) -> Result<Builder<'a>, Flaw> {
        let Prefixes { steps, environment, keeper, .. } = prefixes;
        let mut written = Set::default();
        ensure(*steps > 0, "a prefix needs a step")?;
        ensure(environment.latches().next().is_none(), "the environment of a prefix can have no latches")?;
        ensure(environment.outputs.iter().all(|(port, _)| written.insert(*port)), "a slot is written twice")?;
        let ready = keeper.as_ref().map(|keeper| keeper::ready(spec, keeper)).transpose()?;
        let fixed = compose(fixed_circuits(spec)).map_err(|_| Flaw("the circuits form a cycle".into()))?;
        Ok(Builder { spec, prefixes, gates: Circuit::default(), fixed, ready })
    }

    pub fn make_room(&self, runs: usize) -> Result<(), Flaw> {
        let slots = runs.saturating_mul(self.prefixes.steps).saturating_mul(self.spec.signals.len().max(1));
        ensure(runs > 0 && slots <= Prefixes::MOST_SLOTS, "the number of slots is out of range")
    }

    pub fn port(&self, run: usize, slot: Slot) -> Signal {
        Prefixes::port(self.spec, self.prefixes.steps, run, slot)
    }

    pub fn meaning(&self, port: Signal) -> (usize, Slot) {
        Prefixes::meaning(self.spec, self.prefixes.steps, port)
    }

    /// `None` outside the game or past the last step.
    pub fn kind(&self, slot: Slot) -> Option<SignalKind> {
        self.spec.signals.get(slot.signal.index()).filter(|_| slot.step < self.prefixes.steps).map(|info| info.kind)
    }

    pub fn is_input(&self, slot: Slot) -> bool {
        self.kind(slot) == Some(SignalKind::Input)
    }

    pub fn is_output(&self, slot: Slot) -> bool {
        matches!(self.kind(slot), Some(SignalKind::Output(_)))
    }

    /// A run whose inputs and open outputs are `chosen`. The fixed circuits write the rest.
    pub fn run(&mut self, mut chosen: impl FnMut(&mut Circuit, Slot) -> Lit) -> Run {
        let signals = self.spec.signals.len() as u32;
        let mut fixed = Stepper::new(&self.fixed, self.fixed.outputs.iter().map(|(_, lit)| *lit));
        let mut letters = Vec::new();
        for step in 0..self.prefixes.steps {
            run::spend(u64::from(signals) + 1);
            let choose = |signal| chosen(&mut self.gates, Slot { step, signal });
            let mut letter: Vec<Lit> = (0..signals).map(Signal).map(choose).collect();
            fixed.step(&mut self.gates, |signal| letter[signal.index()]);
            self.fixed.outputs.iter().for_each(|(signal, lit)| letter[signal.index()] = fixed.value(*lit));
            letters.push(letter);
        }
        let may_be_correct = may_be_true(&mut self.gates, &self.spec.guarantee(), &letters);
        Run { may_be_correct, is_ready: self.is_ready_after(&letters), letters }
    }

    fn is_ready_after(&mut self, letters: &[Vec<Lit>]) -> Lit {
        let Some((keeper, ready)) = self.prefixes.keeper.as_ref().zip(self.ready) else { return Lit::TRUE };
        let (ports, mut keeper) = (KeeperPorts::new(self.spec), Stepper::new(keeper, [ready]));
        for letter in letters {
            keeper.step(&mut self.gates, |port| match ports.offering(port) {
                _ if port == ports.taken_over() => Lit::FALSE,
                Some(input) if self.spec.signals[input.index()].kind == SignalKind::Input => letter[input.index()],
                Some(_) => Lit::FALSE,
                None => letter[port.index()],
            });
        }
        keeper.step(&mut self.gates, |_| Lit::FALSE);
        keeper.value(ready)
    }
}

/// Runs the part of a sequential circuit that some roots depend on, on literals in place of values.
struct Stepper<'a> {
    circuit: &'a Circuit,
    cone: Vec<Lit>,
    /// By node, at the last step; `None` before the first.
    values: Option<Vec<Lit>>,
}

impl<'a> Stepper<'a> {
    fn new(circuit: &'a Circuit, roots: impl IntoIterator<Item = Lit>) -> Stepper<'a> {
        Stepper { circuit, cone: circuit.cone(roots, |_| true), values: None }
    }

    fn step(&mut self, gates: &mut Circuit, input: impl Fn(Signal) -> Lit) {
        run::spend(self.circuit.nodes().len() as u64);
        let of = |values: &[Lit], lit: Lit| values[lit.index()].negated_if(lit.is_negated());
        let mut now = vec![Lit::FALSE; self.circuit.nodes().len()];
        for lit in &self.cone {
            now[lit.index()] = match self.circuit.node(*lit) {
                Node::False => Lit::FALSE,
                Node::Input(signal) => input(signal),
                Node::Latch { next, reset } => self.values.as_ref().map_or(Lit::constant(reset), |last| of(last, next)),
                Node::And(a, b) => gates.and(of(&now, a), of(&now, b)),
            };
        }
        self.values = Some(now);
    }

    fn value(&self, lit: Lit) -> Lit {
        self.values.as_ref().expect("a step was made")[lit.index()].negated_if(lit.is_negated())
    }
}

/// Kleene's three-valued logic: past the last letter, every subformula may be false and may be true.
fn may_be_true(gates: &mut Circuit, formula: &Formula, letters: &[Vec<Lit>]) -> Lit {
    const UNKNOWN: [Lit; 2] = [Lit::TRUE; 2];
    // For each subformula and step: whether it may be false, and whether it may be true.
    let mut table: Map<&Formula, Vec<[Lit; 2]>> = Map::default();
    for f in formula.subformulas() {
        let operands: Vec<&Vec<[Lit; 2]>> = f.op().operands().map(|operand| &table[operand]).collect();
        let mut row = vec![UNKNOWN; letters.len() + 1];
        for step in (0..letters.len()).rev() {
            run::spend(2 + operands.len() as u64);
            let (now, later) = (operands.iter().map(|operand| operand[step]), row[step + 1]);
            let operand = |index: usize| operands[index][step];
            row[step] = match f.op() {
                Op::Const(value) => [Lit::constant(!value), Lit::constant(*value)],
                Op::Atom(signal) => [!letters[step][signal.index()], letters[step][signal.index()]],
                Op::Not(_) => not(operand(0)),
                Op::And(_) => all(gates, now),
                Op::Or(_) => any(gates, now),
                Op::Xor(..) => {
                    let cases = [[operand(0), not(operand(1))], [not(operand(0)), operand(1)]].map(|it| all(gates, it));
                    any(gates, cases)
                }
                Op::Next(ahead, _) => operands[0].get(step + *ahead as usize).copied().unwrap_or(UNKNOWN),
                Op::Until(..) => {
                    let goes_on = all(gates, [operand(0), later]);
                    any(gates, [operand(1), goes_on])
                }
                Op::Release(..) => {
                    let goes_on = any(gates, [operand(0), later]);
                    all(gates, [operand(1), goes_on])
                }
            };
        }
        table.insert(f, row);
    }
    table[formula][0][1]
}

fn not([may_be_false, may_be_true]: [Lit; 2]) -> [Lit; 2] {
    [may_be_true, may_be_false]
}

fn all(gates: &mut Circuit, parts: impl IntoIterator<Item = [Lit; 2]>) -> [Lit; 2] {
    parts.into_iter().fold([Lit::FALSE, Lit::TRUE], |a, b| [gates.or(a[0], b[0]), gates.and(a[1], b[1])])
}

fn any(gates: &mut Circuit, parts: impl IntoIterator<Item = [Lit; 2]>) -> [Lit; 2] {
    not(all(gates, parts.into_iter().map(not)))
}
