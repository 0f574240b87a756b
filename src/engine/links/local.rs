//! A topic that concerns one process alone needs no link: it is a game of perfect information.

use super::search::{Proposals, Stop};
use crate::circuit::Circuit;
use crate::ltl::{Formula, Signal};
use crate::{game, run};

const FUEL: u64 = 1 << 22;

pub fn propose(proposals: &mut Proposals) -> Result<(), Stop> {
    let Proposals { setting, topic, .. } = *proposals;
    let spec = setting.spec;
    let [process] = topic.writers(spec)[..] else { return Ok(()) };
    let is_seen = |signal: &Signal| setting.has(process, *signal) || topic.outputs.contains(signal);
    let guarantee = Formula::all(topic.conjuncts.iter().cloned());
    if !guarantee.signals().iter().all(is_seen) {
        return Ok(());
    }
    let assumed = setting.assumptions.iter().filter(|assumption| assumption.signals().iter().all(is_seen));
    let goal = Formula::all(assumed.cloned()).implies(&guarantee);
    let strategy =
        run::with_fuel(FUEL, || game::synthesize(&goal, &topic.outputs, &Circuit::default(), spec.semantics));
    let Some(strategy) = strategy.flatten() else { return Ok(()) };
    let mut draft = proposals.base.clone();
    for (output, lit) in draft.net.gates.embed(&strategy, |gates, signal| gates.input(signal)) {
        draft.net.write(output, lit);
    }
    proposals.submit_whole(draft)
}
