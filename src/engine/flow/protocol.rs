//! The invented protocol in words: who learns what from whom, and what each wire carries when.

use std::collections::BTreeMap;

use num_bigint::BigUint;

use super::planner::Solved;
use crate::channel::{Carried, Clock, Promise};
use crate::collections::distinct;
use crate::engine::flow::tuning::{LONGEST_FORMULA, SHOWN_SIGNALS};
use crate::engine::{Flow, Protocol, Slot, WireUse};
use crate::ltl::Signal;
use crate::spec::Spec;
use crate::spec::ports::listed;

pub fn protocol(spec: &Spec, solved: &[Solved], timetables: &[(Signal, Vec<Carried>)]) -> Protocol {
    let mut heard: BTreeMap<(usize, usize), Vec<&Carried>> = BTreeMap::new();
    for (from, carried) in timetables.iter().filter_map(|(wire, carried)| Some((spec.writer(*wire)?, carried))) {
        for (to, carried) in
            carried.iter().flat_map(|carried| distinct(&carried.readers).into_iter().map(move |to| (*to, carried)))
        {
            heard.entry((to, from)).or_default().push(carried);
        }
    }
    let counted = class_counts(solved);
    // A team in lockstep repeats its flags in every frame, which is no news.
    let has_news = solved.iter().flat_map(|solved| &solved.plan.needs).any(|need| need.promise.is_unbounded());
    let is_frame = |promise| matches!(promise, Promise::Timed { clock: Clock::Every(2..), .. });
    let flow = |((to, from), carried): ((usize, usize), Vec<&Carried>)| {
        let mut about = distinct(carried.iter().flat_map(|carried| carried.fact.signals()));
        about.sort_unstable();
        // What is only relayed has been counted by no game of this process; each of its bits doubles the classes.
        let most = BigUint::from(1u8) << carried.len();
        let is_finite = carried.iter().all(|it| !it.promise.is_unbounded() || (is_frame(it.promise) && !has_news));
        Flow {
            from,
            to,
            about,
            classes: is_finite
                .then(|| counted.get(&(to, from)).filter(|count| **count < most).cloned().unwrap_or(most)),
        }
    };
    let slot =
        |carried: &Carried| Slot { carries: carries(spec, carried), when: carried.when.clone(), delay: carried.delay };
    let wires =
        timetables.iter().map(|(wire, carried)| WireUse { wire: *wire, slots: carried.iter().map(slot).collect() });
    Protocol { flows: heard.into_iter().map(flow).collect(), wires: wires.collect(), claims: Vec::new() }
}

/// By receiver and sender, the product of the classes that the receiver's games tell apart.
fn class_counts(solved: &[Solved]) -> BTreeMap<(usize, usize), BigUint> {
    let mut counts = BTreeMap::new();
    for Solved { component, plan, naming, .. } in solved {
        for (source, count) in
            plan.classes.iter().filter_map(|(source, count)| Some((naming.sources[*source], count.as_ref()?)))
        {
            component
                .team
                .iter()
                .for_each(|member| *counts.entry((*member, source)).or_insert(BigUint::from(1u8)) *= count);
        }
    }
    counts
}

fn carries(spec: &Spec, carried: &Carried) -> String {
    let meaning = carried
        .fact
        .meaning()
        .filter(|meaning| meaning.signals().len() <= SHOWN_SIGNALS && meaning.subformulas().len() <= LONGEST_FORMULA);
    let Some(meaning) = meaning else {
        let kind = if carried.promise == Promise::Notice { "a notice about" } else { "a class bit of" };
        return format!("{kind} {}", listed(spec, &carried.fact.signals()));
    };
    let shown = spec.show(meaning);
    match carried.promise {
        Promise::Rising if meaning.horizon() == Some(0) => format!("{shown} held at step 0"),
        Promise::Rising => format!("{shown} is sure to hold"),
        Promise::Settling => format!("whether {shown} holds so far"),
        Promise::Notice => format!("a notice of {shown}"),
        Promise::Timed { clock: Clock::Once, offset, .. } => {
            format!("{shown} at step {}", offset - meaning.horizon().unwrap_or(0).min(offset))
        }
        Promise::Timed { .. } => shown,
    }
}
