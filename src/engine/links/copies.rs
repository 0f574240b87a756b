//! Outputs that follow remote values over streams and mirrors, with no handshake.

use super::demand::Demand;
use super::draft::{Draft, Port, Transfer, learn};
use super::search::{Proposals, Stop};
use super::traffic::{Traffic, broadcast, needs, ranked, variants};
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
    for (rank, is_broadcast) in variants(proposals) {
        for moment in [Moment::Latest, Moment::Initial, Moment::Aligned] {
            proposals.offer(mirrored(proposals, moment, is_broadcast, rank))?;
        }
    }
    Ok(())
}

fn mirrored(proposals: &Proposals, moment: Moment, is_broadcast: bool, rank: usize) -> Option<Draft> {
    let Proposals { setting, topic, .. } = *proposals;
    let demand = |output: Signal| {
        let demand = setting.demand(output, &[]);
        setting.demands.borrow_mut().widened(demand)
    };
    let functions = |reader: usize| -> Vec<Lit> {
        topic.outputs_of(setting.spec, reader).into_iter().map(demand).flat_map(Demand::lits).collect()
    };
    let readers = topic.writers(setting.spec);
    let mut traffic: Traffic<Lit> =
        readers.iter().flat_map(|reader| needs(setting, *reader, &functions(*reader))).collect();
    if is_broadcast {
        traffic = broadcast(&traffic);
    }
    let links = ranked(&traffic, rank, |from, to, width| setting.medium.mirrors(from, to, width))?;

    let mut draft = proposals.base.clone();
    let at_reset = if moment == Moment::Initial { draft.net.gates.at_step(0) } else { Lit::TRUE };
    for reader in readers {
        let incoming = || traffic.iter().zip(&links).filter(|(((_, to), _), _)| *to == reader);
        let age = |link: &Link| link.terms.latency.filter(|_| moment == Moment::Aligned).unwrap_or(0);
        let oldest = incoming().map(|(_, link)| age(link)).max().unwrap_or(0);
        let mut known = Copier::default();
        for own in setting.support(&functions(reader)).into_iter().filter(|signal| setting.has(reader, *signal)) {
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
            draft.open(setting, output, demand(output), &mut known, &port);
        }
    }
    draft.span += links.iter().map(|link| link.terms.span()).max().unwrap_or(0);
    Some(draft)
}
