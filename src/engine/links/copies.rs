//! Outputs that follow remote values over streams and mirrors, with no handshake.

use super::demand::Demand;
use super::draft::{Draft, Port, Transfer, learn};
use super::search::{Proposals, Stop};
use super::setting::Setting;
use super::traffic::{Traffic, broadcast, merged, needs, ranked, variants};
use crate::circuit::{Copier, Lit};
use crate::ltl::Signal;
use crate::network::Link;

/// Which values of the inputs an output follows.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Moment {
    /// The latest that its process has.
    Latest,
    /// Those of one and the same step.
    Aligned,
    /// Those at reset.
    Initial,
}

pub fn propose(proposals: &mut Proposals) -> Result<(), Stop> {
    let Proposals { setting, topic, .. } = *proposals;
    let needs = |reader: usize| needs(setting, reader, &functions(proposals, reader));
    let traffic: Traffic<Lit> = topic.writers(setting.spec).into_iter().flat_map(needs).collect();
    let mut offer = |traffic: &Traffic<Lit>, links: Option<Vec<Link>>| {
        let Some(links) = links else { return Ok(()) };
        let moments = [Moment::Latest, Moment::Initial, Moment::Aligned];
        moments.into_iter().try_for_each(|moment| proposals.offer(Some(mirrored(proposals, moment, traffic, &links))))
    };
    for (rank, is_broadcast) in variants(setting, topic) {
        let traffic = if is_broadcast { broadcast(&traffic) } else { traffic.clone() };
        offer(&traffic, ranked(&traffic, rank, |from, to, width| setting.medium.mirrors(from, to, width)))?;
    }
    offer(&traffic, merged(setting, &traffic))
}

fn demand(setting: &Setting, output: Signal) -> Demand {
    let demand = setting.demand(output, &[]);
    setting.demands.borrow_mut().widened(demand)
}

/// What the outputs of `reader` follow.
fn functions(proposals: &Proposals, reader: usize) -> Vec<Lit> {
    let Proposals { setting, topic, .. } = *proposals;
    topic.outputs_of(setting.spec, reader).into_iter().flat_map(|output| demand(setting, output).lits()).collect()
}

fn mirrored(proposals: &Proposals, moment: Moment, traffic: &Traffic<Lit>, links: &[Link]) -> Draft {
    let Proposals { setting, topic, .. } = *proposals;
    let mut draft = proposals.base.clone();
    let at_reset = if moment == Moment::Initial { draft.net.gates.at_step(0) } else { Lit::TRUE };
    for reader in topic.writers(setting.spec) {
        let incoming = || traffic.iter().zip(links).filter(|(((_, to), _), _)| *to == reader);
        let age = |link: &Link| link.terms.latency.filter(|_| moment == Moment::Aligned).unwrap_or(0);
        let oldest = incoming().map(|(_, link)| age(link)).max().unwrap_or(0);
        let mut known = Copier::default();
        for own in
            setting.support(&functions(proposals, reader)).into_iter().filter(|signal| setting.has(reader, *signal))
        {
            let value = draft.net.gates.input(own);
            let value = draft.net.gates.held(at_reset, value);
            known.bind(setting.variable(own), draft.net.gates.delayed(value, oldest));
        }
        let mut complete = Lit::TRUE;
        for ((&(from, to), bits), link) in incoming() {
            let word = setting.compute(&mut draft.net, &mut Copier::default(), bits);
            let word: Vec<Lit> = word.into_iter().map(|bit| draft.net.gates.held(at_reset, bit)).collect();
            let kind = match moment {
                Moment::Initial => "mirror of the values at reset,",
                _ if link.terms.pace == 1 => "stream",
                _ => "mirror",
            };
            let transfer =
                Transfer { kind, from, to, link, about: setting.support(bits), recurs: moment != Moment::Initial };
            let ends = draft.send(setting, transfer, Lit::TRUE, &word);
            let word: Vec<Lit> =
                ends.word.iter().map(|bit| draft.net.gates.delayed(*bit, oldest - age(link))).collect();
            learn(&mut known, bits, &word);
            complete = draft.net.gates.and(complete, ends.arrived);
        }
        let port = Port { sample: complete, events: vec![complete] };
        for output in topic.outputs_of(setting.spec, reader) {
            draft.open(setting, output, demand(setting, output), &mut known, &port);
        }
    }
    draft.span += links.iter().map(|link| link.terms.span()).max().unwrap_or(0);
    draft
}
