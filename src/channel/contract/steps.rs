//! Deadlines and streams: class bits arrive with a known delay, which makes the receiver's information perfect.

use super::plan::{Copies, Plan, least_slack};
use super::{Contract, Purpose, Task, lost};
use crate::channel::{Clock, Fact, Promise};
use crate::collections::Map;
use crate::flow::classes::{Grouping, StepBit, StepClasses, View, past_value};
use crate::ltl::{Formula, Signal};
use crate::run::Failure;
use crate::spec::Semantics;
use crate::{run, verify};

/// With its name, and how values are grouped into classes.
pub struct Steps(pub &'static str, pub(super) Purpose, pub Grouping);

impl Contract for Steps {
    fn name(&self) -> &'static str {
        self.0
    }

    fn purpose(&self) -> Purpose {
        self.1
    }

    fn plan(&self, task: &Task) -> Result<Plan, Failure> {
        let Steps(_, purpose, grouping) = *self;
        let request = Request::new(task, &task.assumptions, grouping);
        if purpose == Purpose::Thrifty && request.load() >= Request::new(task, &[], Grouping::ByStep).load() {
            return Err(Failure::NotApplicable("it needs no fewer bits".into()));
        }
        request.plan(task).ok_or_else(lost)
    }
}

/// The class bits that the receiver asks for.
struct Request {
    classes: StepClasses,
    bits: Vec<Bit>,
    /// For each copy, the latency that its most urgent use can bear.
    latest: Map<(Fact, Clock, u32), u32>,
}

impl Request {
    fn new(task: &Task, assumptions: &[Formula], grouping: Grouping) -> Request {
        let Task { view, semantics, .. } = task;
        let goal = task.goal();
        let (goal, beat) = guarded(&goal, assumptions, view).unwrap_or((goal, Clock::STREAM));
        let classes = run::phase("classes", || StepClasses::new(&goal, assumptions, view, grouping));
        let bits: Vec<Bit> = classes.bits.iter().map(|bit| Bit::new(bit, beat, view, *semantics)).collect();
        let mut latest: Map<_, u32> = Map::default();
        for bit in &bits {
            latest.entry(bit.identity()).and_modify(|latest| *latest = bit.latest.min(*latest)).or_insert(bit.latest);
        }
        Request { classes, bits, latest }
    }

    fn load(&self) -> u64 {
        self.latest.keys().map(|&(_, clock, offset)| Promise::Timed { clock, offset, latency: 0 }.load()).sum()
    }

    /// Asks for each bit as late as the game allows, which leaves the network the most room.
    fn plan(&self, task: &Task) -> Option<Plan> {
        least_slack(self.bits.iter().map(|bit| bit.latest - bit.earliest).max().unwrap_or(0), |slack| {
            let mut copies = Copies::new(&task.view);
            let value = |bit: &Bit| {
                let (fact, clock, offset) = bit.identity();
                let latency = self.latest[&bit.identity()].saturating_sub(slack).max(bit.earliest);
                copies.of(fact, Promise::Timed { clock, offset, latency }).next(bit.offset + latency)
            };
            let values: Vec<Formula> = self.bits.iter().map(value).collect();
            copies.plan(&self.classes.guarantee_over(&task.view, &values), task.semantics, self.classes.counts.clone())
        })
    }
}

struct Bit {
    fact: Fact,
    clock: Clock,
    /// When its source knows it, counted from the step at which its layers are read.
    offset: u32,
    /// Bounds on the latency: what the wires allow, and what the outputs can wait for.
    earliest: u32,
    latest: u32,
}

impl Bit {
    fn new(bit: &StepBit, beat: Clock, view: &View, semantics: Semantics) -> Bit {
        let fact = Fact::built(Some(bit.meaning.clone()), |circuit| past_value(circuit, &bit.meaning));
        let (offset, earliest) = (bit.offset + bit.meaning.horizon().unwrap_or(0), view.distance(fact.signals()));
        let latest =
            bit.due.unwrap_or(0).saturating_sub(offset + u32::from(semantics == Semantics::Moore)).max(earliest);
        Bit { fact, clock: if bit.repeats { beat } else { Clock::Once }, offset, earliest, latest }
    }

    /// Bits that agree on this share one copy. A stream has the fact's value at every offset.
    fn identity(&self) -> (Fact, Clock, u32) {
        (self.fact.clone(), self.clock, if self.clock == Clock::STREAM { 0 } else { self.offset })
    }
}

/// If hidden values matter only while one signal is at one level, and that is assumed to be rare: the goal, and that clock.
fn guarded(goal: &Formula, assumptions: &[Formula], view: &View) -> Option<(Formula, Clock)> {
    let assumption = Formula::all(assumptions.iter().cloned());
    let (hidden, rest): (Vec<&Formula>, Vec<&Formula>) =
        goal.junction_operands(true).iter().partition(|part| view.sight_of(part).is_hidden());
    let body = Formula::all(hidden.iter().map(|part| part.as_always().cloned()).collect::<Option<Vec<_>>>()?);
    body.horizon()?;
    let given = |guard: Signal, value: bool| {
        let guard = Formula::atom(guard);
        body.replace_leaves(
            |leaf, offset| if (leaf, offset) == (&guard, 0) { Formula::constant(value) } else { leaf.next(offset) },
        )
    };
    let is_guard = |(signal, level): &(Signal, bool)| !view.sight_of(&given(*signal, !level)).is_hidden();
    let (signal, level) = assumption.signals().into_iter().flat_map(|it| [(it, true), (it, false)]).find(is_guard)?;
    let tick = Formula::atom(signal).negated_if(!level);
    let can_recur =
        |steps: &u32| verify::satisfiable(&assumption.and(&tick.and(&tick.next(*steps)).eventually())).is_some();
    let furthest = assumption.subformulas().into_iter().filter_map(Formula::horizon).max().unwrap_or(0);
    let spacing = (1..=furthest).find(can_recur).unwrap_or(furthest + 1);
    // A receiver that cannot see the guard acts at every step as if it had ticked.
    let body =
        if view.sight(signal).is_hidden() { given(signal, true).and(&given(signal, false)) } else { body.clone() };
    (spacing > 1)
        .then(|| (Formula::all(rest.into_iter().cloned()).and(&body.always()), Clock::Guard { spacing, signal, level }))
}
