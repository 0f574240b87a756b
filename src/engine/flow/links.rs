//! The ways between processes: wires that they read, and inputs that are assumed to echo a wire.

use crate::channel::Link;
use crate::collections::connected;
use crate::ltl::{Formula, Signal};
use crate::spec::Spec;
use crate::verify;

/// The work allowed for proving that an input echoes a wire.
const FUEL: u64 = 1 << 22;
/// Assumptions over more signals than this are not taken to describe a wire.
const FEW_SIGNALS: usize = 6;

pub fn links(spec: &Spec) -> Vec<Link> {
    let (echoes, mut links) = (echoes(spec), Vec::new());
    for (to, process) in spec.processes.iter().enumerate() {
        for &heard in &process.reads {
            let echoed = echoes.iter().filter(|echo| echo.heard == heard).map(|echo| Link { to, ..*echo });
            let direct = spec.writer(heard).map(|from| Link { from, to, wire: heard, heard, lossy: false });
            links.extend(echoed.chain(direct).filter(|link| link.from != to));
        }
    }
    links
}

/// Links that end at their writer, for want of a reader.
fn echoes(spec: &Spec) -> Vec<Link> {
    let (assumptions, mut echoes) = (spec.assumption().conjuncts(), Vec::new());
    for group in connected(assumptions.iter().map(Formula::signals)) {
        let assumed = Formula::all(group.iter().map(|index| assumptions[*index].clone()));
        let (wires, inputs): (Vec<Signal>, Vec<Signal>) =
            assumed.signals().iter().partition(|signal| spec.writer(**signal).is_some());
        if wires.len() + inputs.len() > FEW_SIGNALS {
            continue;
        }
        let follows = |claim: Formula| verify::is_refuted_within(FUEL, &assumed.and(&!claim));
        for (&wire, &heard) in wires.iter().flat_map(|wire| inputs.iter().map(move |input| (wire, input))) {
            let (sent, got) = (Formula::atom(wire), Formula::atom(heard));
            let lossy = !follows(sent.iff(&got).always());
            let is_fair = || {
                follows((!&got).weak_until(&sent).and(&sent.always().eventually().implies(&got.next(1).eventually())))
            };
            let from = spec.writer(wire).filter(|_| !lossy || is_fair());
            echoes.extend(from.map(|from| Link { from, to: from, wire, heard, lossy }));
        }
    }
    echoes
}
