//! Which values an output has to reflect, leaving aside when.
//!
//! Read on a word that never changes, a guarantee is propositional: `G (valid -> q <-> d)` then demands that `q` is
//! true if `d` is, for some values of the other outputs, and false if `d` is not.

use super::relations;
use crate::circuit::{Lit, Node};
use crate::collections::{Map, Set, distinct};
use crate::component::{Definitions, Games};
use crate::ltl::{Formula, Op, Signal};
use crate::sat::Logic;
use crate::spec::Spec;

/// A conjunct that depends on more outputs than this says too little about any one of them.
const MOST_CONTEXT: usize = 8;

/// When an output must be true, and when false. Both are false for an output that depends on no data.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Demand {
    pub on: Lit,
    pub off: Lit,
}

impl Demand {
    pub fn map(self, mut change: impl FnMut(Lit) -> Lit) -> Demand {
        Demand { on: change(self.on), off: change(self.off) }
    }

    /// Whether the data decide the output, and do not only keep it from one of its values.
    pub fn is_two_sided(self) -> bool {
        !self.lits().contains(&Lit::FALSE)
    }

    /// A two-sided demand that leaves no case open.
    pub fn completed(self) -> Demand {
        if self.is_two_sided() { Demand { off: !self.on, ..self } } else { self }
    }

    pub fn lits(self) -> [Lit; 2] {
        [self.on, self.off]
    }
}

pub struct Demands {
    pub logic: Logic,
    /// By output, what each conjunct demands of it for some values of the other outputs, and for all.
    parts: Map<Signal, Vec<[Demand; 2]>>,
    /// By output, those conjuncts.
    conditions: Map<Signal, Vec<Lit>>,
    totals: Map<(Signal, Vec<Signal>), Demand>,
    rests: Map<Signal, Option<bool>>,
}

impl Demands {
    /// Demands on the outputs that are `open`, in terms of the signals that are `obtainable` for each.
    pub fn new(
        spec: &Spec,
        conjuncts: &[Formula],
        definitions: &Definitions,
        assumptions: &[Formula],
        is_open: impl Fn(Signal) -> bool,
        is_obtainable: impl Fn(Signal, Signal) -> bool,
    ) -> Demands {
        let (parts, conditions, totals, rests) = Default::default();
        let mut demands = Demands { logic: Logic::new(), parts, conditions, totals, rests };
        let mut assumed: Map<Signal, Vec<Formula>> = Map::default();
        for assumption in assumptions {
            let inputs = assumption.signals().into_iter().filter(|signal| spec.writer(*signal).is_none());
            inputs.for_each(|input| assumed.entry(input).or_default().push(assumption.clone()));
        }
        let timeless = |conjunct| at_an_edge(conjunct, &mut demands.logic).unwrap_or_else(|| steady(conjunct));
        let parts = distinct(conjuncts.iter().map(timeless).flat_map(|formula| formula.conjuncts()));
        for part in &parts {
            let holds = demands.logic.of(part);
            let signals = demands.logic.support([holds]);
            for &output in signals.iter().filter(|signal| is_open(**signal)) {
                let mut holds = holds;
                for &hidden in signals.iter().filter(|signal| !is_obtainable(output, **signal)) {
                    let rules = definitions.rules.get(&hidden).or(assumed.get(&hidden));
                    let is_input = |signal| spec.writer(signal).is_none() && is_obtainable(output, signal);
                    let source = rules.and_then(|rules| demands.source(hidden, rules, is_input));
                    holds = source.map_or(holds, |source| demands.logic.with(holds, hidden, source));
                }
                let demand = demands.demand(holds, output, |signal| is_obtainable(output, signal));
                demands.parts.entry(output).or_default().extend(demand);
                demands.conditions.entry(output).or_default().push(holds);
            }
        }
        for choice in relations::solved(spec, &parts, &is_open) {
            for (output, on) in demands.logic.gates_mut().embed(&choice, |gates, signal| gates.input(signal)) {
                demands.parts.insert(output, vec![[Demand { on, off: !on }; 2]]);
            }
        }
        demands.find_rests(conjuncts, is_open);
        demands
    }

    /// Lets an output that no data decide be a copy of another process's *register*: an output that data do decide.
    /// Returns the registers that are followed.
    pub fn follow_registers(&mut self, spec: &Spec, is_obtainable: impl Fn(Signal, Signal) -> bool) -> Vec<Signal> {
        let outputs: Vec<Signal> = spec.outputs().into_iter().filter(|it| self.conditions.contains_key(it)).collect();
        let (registers, others): (Vec<Signal>, Vec<Signal>) =
            outputs.into_iter().partition(|output| self.on(*output, &[]).is_two_sided());
        let registers = Set::from_iter(registers);
        let mut followed = Vec::new();
        for output in others {
            let conditions = self.conditions[&output].clone();
            let mut remote = self.logic.support(conditions.iter().copied());
            remote.retain(|signal| registers.contains(signal) && spec.writer(*signal) != spec.writer(output));
            if remote.len() != 1 {
                continue;
            }
            let is_data = |signal: Signal| is_obtainable(output, signal) || remote.contains(&signal);
            let parts: Vec<_> = conditions.into_iter().filter_map(|it| self.demand(it, output, is_data)).collect();
            let total = self.total(parts.iter().map(|[sometimes, _]| *sometimes).collect(), &[]);
            if self.copied_by(total) == Some(remote[0]) {
                self.parts.insert(output, parts);
                self.totals.remove(&(output, Vec::new()));
                followed.extend(remote);
            }
        }
        followed
    }

    fn demand(&mut self, holds: Lit, output: Signal, is_data: impl Fn(Signal) -> bool) -> Option<[Demand; 2]> {
        let mut context = self.logic.support([holds]);
        context.retain(|signal| *signal != output && !is_data(*signal));
        let forced = self.forced(holds, output);
        let quantified =
            |for_all| forced.map(|lit| self.logic.exists(lit.negated_if(for_all), &context).negated_if(for_all));
        (context.len() <= MOST_CONTEXT).then(|| [false, true].map(quantified))
    }

    fn forced(&mut self, holds: Lit, output: Signal) -> Demand {
        let [low, high] = [Lit::FALSE, Lit::TRUE].map(|value| self.logic.with(holds, output, value));
        let gates = self.logic.gates_mut();
        Demand { on: gates.and(high, !low), off: gates.and(low, !high) }
    }

    /// The input that a `hidden` signal equals by some rule: a word of a reference model, or a value that no process
    /// reads and an assumption ties to one that is read.
    fn source(&mut self, hidden: Signal, rules: &[Formula], is_input: impl Fn(Signal) -> bool) -> Option<Lit> {
        rules.iter().take(MOST_CONTEXT).find_map(|rule| {
            let holds = self.logic.of(&steady(rule));
            let [demand, _] = self.demand(holds, hidden, &is_input)?;
            let demand = demand.map(|lit| self.logic.unique(lit));
            let Demand { on, off } = self.widened(demand);
            (on == !off && matches!(self.logic.gates().node(on), Node::Input(_))).then_some(on)
        })
    }

    fn find_rests(&mut self, conjuncts: &[Formula], is_open: impl Fn(Signal) -> bool) {
        // By output: how firmly it is asked to be false at step 0, and true.
        let mut firmness: Map<Signal, [u8; 2]> = Map::default();
        for first in distinct(conjuncts.iter().map(at_first_step)) {
            let holds = self.logic.of(&first);
            for output in first.signals().into_iter().filter(|signal| is_open(*signal)) {
                let Demand { on, off } = self.forced(holds, output);
                for (most, lit) in firmness.entry(output).or_default().iter_mut().zip([off, on]) {
                    *most = (*most).max(u8::from(lit != Lit::FALSE) + u8::from(lit == Lit::TRUE));
                }
            }
        }
        self.rests =
            firmness.into_iter().map(|(output, [low, high])| (output, (low != high).then_some(high > low))).collect();
    }

    /// The value that an output had best start with, if the guarantees favour one.
    pub fn rest(&self, output: Signal) -> Option<bool> {
        self.rests.get(&output).copied().flatten()
    }

    /// The demand on `output` for some values of the `control` inputs.
    pub fn on(&mut self, output: Signal, control: &[Signal]) -> Demand {
        let key = (output, control.to_vec());
        if let Some(total) = self.totals.get(&key) {
            return *total;
        }
        let parts = self.parts.get(&output).cloned().unwrap_or_default();
        let mut total = self.total(parts.iter().map(|[sometimes, _]| *sometimes).collect(), control);
        if !total.is_two_sided() {
            // A strobe is not forbidden merely because the data beside it might be wrong.
            total = self.total(parts.iter().map(|[_, always]| *always).collect(), control);
        }
        *self.totals.entry(key).or_insert(total)
    }

    /// The part of that demand which holds whatever the signals are that `is_ignored`.
    pub fn regardless(&mut self, output: Signal, control: &[Signal], is_ignored: impl Fn(Signal) -> bool) -> Demand {
        self.on(output, control).map(|lit| {
            let mut ignored = self.logic.support([lit]);
            ignored.retain(|signal| is_ignored(*signal));
            let always = !self.logic.exists(!lit, &ignored);
            self.telling(always, &[])
        })
    }

    fn total(&mut self, mut parts: Vec<Demand>, control: &[Signal]) -> Demand {
        // One that asks for either value alike ties the output to another, and says nothing about the data.
        parts.retain(|part| self.logic.unique(part.on) != self.logic.unique(part.off));
        let [on, off] = [0, 1].map(|side| {
            let terms = distinct(parts.iter().map(|part| part.lits()[side]));
            let terms: Vec<Lit> = terms.into_iter().map(|term| self.telling(term, control)).collect();
            let any = self.logic.gates_mut().any(distinct(terms));
            self.telling(any, &[])
        });
        Demand { on, off }
    }

    /// A condition that holds whatever the data are tells nothing about them, and becomes false.
    fn telling(&mut self, term: Lit, control: &[Signal]) -> Lit {
        let term = self.logic.exists(term, control);
        Some(self.logic.unique(term)).filter(|term| *term != Lit::TRUE).unwrap_or(Lit::FALSE)
    }

    /// A demand that implies this one, without the inputs that only say when it applies.
    pub fn widened(&mut self, mut demand: Demand) -> Demand {
        let inputs = self.logic.support(demand.lits());
        for input in inputs.iter().filter(|_| inputs.len() <= MOST_CONTEXT) {
            if demand.on == !demand.off || !demand.is_two_sided() {
                break;
            }
            let wider = demand.map(|lit| self.logic.exists(lit, &[*input]));
            if !self.logic.can_hold(&wider.lits()) {
                demand = wider.map(|lit| self.logic.unique(lit));
            }
        }
        demand
    }

    /// The input that `output` is a plain copy of, if any.
    pub fn copied(&mut self, output: Signal) -> Option<Signal> {
        let demand = self.on(output, &[]);
        self.copied_by(demand)
    }

    fn copied_by(&mut self, demand: Demand) -> Option<Signal> {
        let Demand { on, off } = self.widened(demand);
        if let (Node::Input(input), true) = (self.logic.gates().node(on), on == !off) { Some(input) } else { None }
    }
}

/// The formula on a word whose letters are all the same.
fn steady(f: &Formula) -> Formula {
    f.replace(|f| match f.op() {
        Op::Next(_, goal) | Op::Until(_, goal) | Op::Release(_, goal) => Some(steady(goal)),
        _ => (f.horizon() == Some(0)).then(|| f.clone()),
    })
}

/// For a conjunct like `G (!valid && X valid -> X q <-> d)`, which a steady word meets: the equation that it asks for
/// when its signals do change.
fn at_an_edge(conjunct: &Formula, logic: &mut Logic) -> Option<Formula> {
    let body = conjunct.as_always().filter(|body| body.horizon() == Some(1))?;
    let [now, next] = body.signals_now_and_later();
    let equation = steady(&Games::at_worst(body, &|signal| now.contains(&signal) && next.contains(&signal)));
    let is_equation = equation.subformulas().iter().any(|part| matches!(part.op(), Op::Xor(..)));
    let holds_anyway = is_equation.then(|| logic.of(&steady(body)))?;
    (!logic.can_hold(&[!holds_anyway])).then_some(equation)
}

/// What a formula in negation normal form asks of the first letter.
fn at_first_step(f: &Formula) -> Formula {
    f.replace(|f| match f.op() {
        _ if f.horizon() == Some(0) => Some(f.clone()),
        Op::Until(hold, goal) => Some(at_first_step(&hold.or(goal))),
        Op::Release(_, kept) => Some(at_first_step(kept)),
        Op::And(_) | Op::Or(_) => None,
        _ => Some(Formula::constant(true)),
    })
}
