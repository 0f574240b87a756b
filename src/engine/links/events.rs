//! Outputs that pulse for remote events, such as interrupts. Events wait until the next message takes them along,
//! and those of one kind that wait together count as one.

use super::draft::{Choice, Draft, Transfer};
use super::search::{Proposals, Stop};
use super::traffic::{Traffic, broadcast, ranked, variants};
use crate::circuit::{Copier, Lit};
use crate::collections::Map;
use crate::network::busy_between;

pub fn propose(proposals: &mut Proposals) -> Result<(), Stop> {
    variants(proposals.setting, proposals.topic)
        .into_iter()
        .try_for_each(|(rank, is_broadcast)| proposals.offer(draft(proposals, is_broadcast, rank)))
}

fn draft(proposals: &Proposals, is_broadcast: bool, rank: usize) -> Option<Draft> {
    let Proposals { setting, topic, .. } = *proposals;
    let mut traffic: Traffic<Lit> = Traffic::new();
    let mut pulses = Vec::new();
    for &output in &topic.outputs {
        let rest = setting.rest(output)?;
        let reader = setting.spec.writer(output)?;
        let event = setting.demand(output, &[]).lits()[usize::from(rest)];
        let signals = setting.support(&[event]);
        let source = setting.source(*signals.first()?, reader).filter(|source| *source != reader)?;
        if !signals.iter().all(|signal| setting.has(source, *signal)) {
            return None;
        }
        traffic.entry((source, reader)).or_default().push(event);
        pulses.push((output, rest, (reader, event)));
    }
    if is_broadcast {
        traffic = broadcast(&traffic);
    }
    let links = ranked(&traffic, rank, |from, to, width| setting.medium.messages(from, to, width, true))?;

    let mut draft = proposals.base.clone();
    let mut heard = Map::default();
    for ((&(from, to), events), link) in traffic.iter().zip(&links) {
        let happen = setting.compute(&mut draft.net, &mut Copier::default(), events);
        let gates = &mut draft.net.gates;
        let latches: Vec<Lit> = events.iter().map(|_| gates.latch(false)).collect();
        let waiting: Vec<Lit> = latches.iter().zip(happen).map(|(latch, event)| gates.or(*latch, event)).collect();
        let busy = gates.latch(false);
        let any = gates.any(waiting.iter().copied());
        let offer = gates.and(any, !busy);
        for (latch, waits) in latches.iter().zip(&waiting) {
            let stays = gates.and(*waits, busy);
            gates.set_next(*latch, stays);
        }
        let transfer = Transfer { kind: "message", from, to, link, about: setting.support(events), recurs: true };
        let ends = draft.send(setting, transfer, offer, &waiting);
        busy_between(&mut draft.net.gates, busy, offer, ends.taken);
        for (event, bit) in events.iter().zip(ends.word) {
            heard.insert((to, *event), draft.net.gates.and(ends.arrived, bit));
        }
    }
    draft
        .choices
        .extend(pulses.into_iter().map(|(output, rest, key)| (output, vec![Choice { lit: heard[&key], rest }])));
    draft.span += 2 * links.iter().map(|link| link.terms.span()).max()?;
    Some(draft)
}
