//! What makes a hyper implementation locally correct (Definitions 6 to 8), as requirements on two of its runs.

use crate::collections::{Set, distinct};
use crate::flow::language::{Language, Track};
use crate::flow::{Local, in_time, time_bounded_distinguishability, time_bounded_information_flow_assumption};
use crate::ltl::{Formula, Signal};
use crate::spec::Spec;

pub struct Party {
    pub name: String,
    pub local: Local,
    /// I_p, less the inputs that no formula mentions.
    pub reads: Vec<Signal>,
    /// O_p
    pub writes: Vec<Signal>,
    /// Λ_p
    lambda: Language,
    /// t_p; `None` if Λ_p is empty.
    bound: Option<Signal>,
}

impl Party {
    pub fn new(spec: &Spec, process: usize) -> Party {
        let (local, own) = (Local::of(spec, process), &spec.processes[process]);
        let mentioned: Set<Signal> = spec.assumption().and(&spec.guarantee()).signals().into_iter().collect();
        let reads =
            own.reads.iter().copied().filter(|it| spec.writer(*it).is_some() || mentioned.contains(it)).collect();
        let lambda = time_bounded_distinguishability(&local).pairs();
        let bound = (!lambda.is_empty()).then_some(Signal((spec.signals.len() + process) as u32));
        Party { name: own.name.clone(), local, reads, writes: own.writes.clone(), lambda, bound }
    }

    /// What χ_p says of a single run: t_p comes if it is due, and only after the inputs have left every related trace.
    fn informed(&self) -> Language {
        let Some(bound) = self.bound else { return Language::all() };
        let environment = self.local.environment();
        time_bounded_information_flow_assumption(&self.local, &environment, bound)
            .forall(&Track::RIGHT.signals(&environment))
    }

    /// The pairs of runs that the other process can bring about if it meets χ_p.
    fn assumed(&self) -> Language {
        let Some(bound) = self.bound else { return Language::all() };
        let one_way = self.informed().and(&time_bounded_information_flow_assumption(&self.local, &self.reads, bound));
        let one_way = one_way.reduced();
        one_way.and(&one_way.mirrored())
    }
}

/// On each pair of runs whose inputs are in `premise`, the `obligation` holds.
pub struct Requirement {
    pub premise: Language,
    pub obligation: Formula,
}

/// The ports of a hyper implementation, and what it must meet.
pub struct Task {
    /// O_e and t_p. With all inputs in view, the wires from the other process have nothing to add.
    pub reads: Vec<Signal>,
    pub wires: Vec<Signal>,
    pub writes: Vec<Signal>,
    pub requirements: Vec<Requirement>,
}

/// φ_p and η_p, under the assumption χ_p; and χ_q.
pub fn local_correctness(p: &Party, q: &Party) -> Task {
    let mut requirements = vec![Requirement { premise: p.informed(), obligation: p.local.formula() }];
    requirements.extend(locality_condition(p));
    requirements.extend(q.bound.into_iter().flat_map(|bound| informs(q, bound)));
    let mut reads = [p.reads.clone(), q.reads.clone(), p.local.environment(), q.local.environment()].concat();
    reads.retain(|signal| !p.writes.contains(signal));
    let (wires, reads): (Vec<Signal>, Vec<Signal>) = distinct(reads).into_iter().partition(|it| q.writes.contains(it));
    let writes = p.writes.iter().copied().chain(q.bound).collect();
    Task { reads: reads.into_iter().chain(p.bound).collect(), wires, writes, requirements }
}

/// η_p: the outputs agree until the process has read a difference. In Λ they may also part after t_p, and outside it
/// after a difference in t_p.
fn locality_condition(p: &Party) -> [Requirement; 2] {
    let agree = |signals: &[Signal]| Track::LEFT.agrees(Track::RIGHT, signals);
    let until = |release: Formula| (!agree(&p.reads)).or(&release).release(&agree(&p.writes));
    let assumed = p.assumed();
    [
        Requirement { premise: assumed.and(&p.lambda), obligation: until(Formula::any(p.bound.map(Formula::atom))) },
        Requirement { premise: assumed.and(&!&p.lambda), obligation: until(!agree(p.bound.as_slice())) },
    ]
}

/// χ_q, with a t_q that tells no more than q reads. The paper lets t_q leak, and then knowledge sets can disagree.
fn informs(q: &Party, bound: Signal) -> [Requirement; 2] {
    let differ = !Track::LEFT.agrees(Track::RIGHT, &q.reads);
    [
        Requirement { premise: q.lambda.clone(), obligation: in_time(&q.reads, bound) },
        Requirement {
            premise: Language::all(),
            obligation: Track::LEFT.agrees(Track::RIGHT, &[bound]).weak_until(&differ),
        },
    ]
}
