//! One process's local specification φ_p, and its independent parts.

use super::classes::{Role, View};
use super::language::{Language, Track};
use crate::collections::{Map, Set, connected};
use crate::ltl::{Formula, Signal};
use crate::spec::Spec;

/// φ_p is `∃others. assumption → guarantee`. In the paper there is no assumption, and `others` is empty.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Local {
    pub assumption: Formula,
    pub guarantee: Formula,
    /// O_p. This list and those below hold only signals that the formulas mention.
    pub outputs: Vec<Signal>,
    /// The part of O_e that the process reads. An output of another process counts if it is read here, or assumed about.
    pub seen: Vec<Signal>,
    /// The rest of O_e.
    pub unseen: Vec<Signal>,
    /// Other processes' outputs in joint guarantees. Each trace may give them values of its own.
    pub others: Vec<Signal>,
}

impl Local {
    /// The guarantees in the process's table, and those at top level that are tied to its outputs.
    pub fn of(spec: &Spec, process: usize) -> Local {
        let written = |owner: Option<usize>| spec.guarantees.iter().filter(move |it| it.process == owner);
        let joint: Vec<Formula> =
            written(None).flat_map(|guarantee| guarantee.formula.junction_operands(true).to_vec()).collect();
        let outputs_of = |f: &Formula| f.signals().into_iter().filter(|s| spec.writer(*s).is_some()).collect();
        let groups =
            connected([spec.processes[process].writes.clone()].into_iter().chain(joint.iter().map(outputs_of)));
        let tied = (0..joint.len()).filter(|i| spec.processes.len() == 1 || groups[0].binary_search(&(i + 1)).is_ok());
        let own = written(Some(process)).map(|guarantee| guarantee.formula.clone());
        let guarantee = Formula::all(own.chain(tied.map(|i| joint[i].clone())));
        let assumption = if guarantee.as_const() == Some(true) { guarantee.clone() } else { spec.assumption() };
        let assumed: Set<Signal> = assumption.signals().into_iter().collect();
        let read: Set<Signal> = spec.processes[process].reads.iter().copied().collect();
        let [mut outputs, mut seen, mut unseen, mut others] = [const { Vec::new() }; 4];
        for signal in assumption.implies(&guarantee).signals() {
            match spec.writer(signal) {
                Some(writer) if writer == process => outputs.push(signal),
                _ if read.contains(&signal) => seen.push(signal),
                Some(_) if !assumed.contains(&signal) => others.push(signal),
                _ => unseen.push(signal),
            }
        }
        Local { assumption, guarantee, outputs, seen, unseen, others }
    }

    pub fn of_view(assumption: &Formula, guarantee: &Formula, view: &View) -> Local {
        let [mut outputs, mut seen, mut unseen] = [const { Vec::new() }; 3];
        for signal in assumption.implies(guarantee).signals() {
            match view.role(signal) {
                Role::Controlled => outputs.push(signal),
                Role::Visible => seen.push(signal),
                Role::Hidden { .. } => unseen.push(signal),
            }
        }
        Local {
            assumption: assumption.clone(),
            guarantee: guarantee.clone(),
            outputs,
            seen,
            unseen,
            others: Vec::new(),
        }
    }

    pub fn formula(&self) -> Formula {
        self.assumption.implies(&self.guarantee)
    }

    pub fn language(&self) -> Language {
        Language::of(&self.formula()).exists(&self.others)
    }

    /// O_e
    pub fn environment(&self) -> Vec<Signal> {
        [&self.seen[..], &self.unseen].concat()
    }

    pub fn environment_without(&self, source: &[Signal]) -> Vec<Signal> {
        let source: Set<&Signal> = source.iter().collect();
        self.environment().into_iter().filter(|signal| !source.contains(signal)).collect()
    }

    /// The pairs of environment traces that differ at most in `source`.
    pub fn alike_but_for(&self, source: &[Signal]) -> Language {
        Language::of(&Track::LEFT.agrees(Track::RIGHT, &self.environment_without(source)).always())
    }

    /// Without the assumptions that share no signal with the guarantee or the outputs, even indirectly. The classes
    /// stay the same.
    pub fn with_related_assumptions(&self) -> Local {
        let assumptions = self.assumption.junction_operands(true);
        let own = [self.guarantee.signals(), self.outputs.clone()].concat();
        let groups = connected([own].into_iter().chain(assumptions.iter().map(Formula::signals)));
        let related = Formula::all(groups[0][1..].iter().map(|index| assumptions[index - 1].clone()));
        self.with_formulas(related, self.guarantee.clone(), |signal| signal)
    }

    /// Parts without any common signal. Λ is uniform if all of theirs are, and their classes multiply.
    pub fn independent_parts(&self) -> Vec<Local> {
        if self.assumption.as_const() != Some(true) {
            return vec![self.clone()];
        }
        let conjuncts: Vec<Formula> = self.guarantee.junction_operands(true).iter().flat_map(split_if_loose).collect();
        let groups = connected(conjuncts.iter().map(Formula::signals));
        if groups.len() <= 1 {
            return vec![self.clone()];
        }
        let part = |group: Vec<usize>| {
            self.with_formulas(
                self.assumption.clone(),
                Formula::all(group.into_iter().map(|i| conjuncts[i].clone())),
                |s| s,
            )
        };
        groups.into_iter().map(part).collect()
    }

    /// The same over signals `0, 1, ..`, and the signals that these stand for. Parts that are alike become equal.
    pub fn canonical(&self) -> (Local, Vec<Signal>) {
        let signals = crate::collections::distinct([self.assumption.signals(), self.guarantee.signals()].concat());
        let number: Map<Signal, Signal> = signals.iter().copied().zip((0..).map(Signal)).collect();
        let renamed = |formula: &Formula| formula.substitute(|signal| Some(Formula::atom(number[&signal])));
        (self.with_formulas(renamed(&self.assumption), renamed(&self.guarantee), |s| signals[s.index()]), signals)
    }

    /// Other formulas, in which each signal has the role that its `original` has here.
    pub(super) fn with_formulas(
        &self,
        assumption: Formula,
        guarantee: Formula,
        original: impl Fn(Signal) -> Signal,
    ) -> Local {
        let mentioned = assumption.implies(&guarantee).signals();
        let among = |role: &[Signal]| {
            let role: Set<&Signal> = role.iter().collect();
            mentioned.iter().copied().filter(|signal| role.contains(&original(*signal))).collect()
        };
        let [outputs, seen, unseen, others] =
            [&self.outputs, &self.seen, &self.unseen, &self.others].map(|it| among(it));
        Local { assumption, guarantee, outputs, seen, unseen, others }
    }
}

/// The conjuncts of `formula`, or the formula as it was written if it has only one.
fn split_if_loose(formula: &Formula) -> Vec<Formula> {
    Some(formula.conjuncts()).filter(|parts| parts.len() > 1).unwrap_or_else(|| vec![formula.clone()])
}
