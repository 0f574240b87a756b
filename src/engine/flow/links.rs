//! The ways between processes: wires that they read, and inputs that are assumed to echo a wire.

use super::duties::Internal;
use crate::channel::Link;
use crate::collections::{Map, connected};
use crate::engine::flow::tuning::{ECHO_FUEL, ECHO_SIGNALS};
use crate::ltl::{Formula, Signal};
use crate::spec::Spec;
use crate::verify;

pub fn links(spec: &Spec) -> Vec<Link> {
    let echoes = echoes(spec);
    let mut links = Link::direct(spec);
    for (to, process) in spec.processes.iter().enumerate() {
        let echoed = process.reads.iter().filter_map(|input| echoes.get(input)).flatten();
        links.extend(echoed.filter(|echo| echo.from != to).map(|echo| Link { to, ..*echo }));
    }
    links
}

/// For each input, links that end at their writer, for want of a reader.
fn echoes(spec: &Spec) -> Map<Signal, Vec<Link>> {
    let assumptions = spec.assumption().conjuncts();
    let mut echoes: Map<Signal, Vec<Link>> = Map::default();
    for group in connected(assumptions.iter().map(Formula::signals)) {
        let assumed = Formula::all(group.iter().map(|index| assumptions[*index].clone()));
        let signals = assumed.signals();
        if signals.len() > ECHO_SIGNALS {
            continue;
        }
        for &input in signals.iter().filter(|signal| spec.writer(**signal).is_none()) {
            echoes
                .entry(input)
                .or_default()
                .extend(signals.iter().filter_map(|wire| echo(spec, &assumed, *wire, input)));
        }
    }
    echoes
}

/// How `input`, or its negation, follows `wire` wherever `assumed` holds.
fn echo(spec: &Spec, assumed: &Formula, wire: Signal, input: Signal) -> Option<Link> {
    let from = spec.writer(wire)?;
    let keeps = |(lossy, inverted): &(Option<bool>, bool)| {
        let sent = Formula::atom(wire).negated_if(*lossy == Some(false));
        let got = Formula::atom(input).negated_if((*lossy == Some(false)) != *inverted);
        let never_invented = (!&got).weak_until(&sent);
        let is_fair = sent.always().eventually().implies(&got.next(1).eventually());
        let claim = if lossy.is_some() { never_invented.and(&is_fair) } else { sent.iff(&got).always() };
        verify::is_refuted_within(ECHO_FUEL, &assumed.and(&!claim))
    };
    let mut kinds = [None, Some(true), Some(false)].into_iter().flat_map(|lossy| [(lossy, false), (lossy, true)]);
    let (lossy, inverted) = kinds.find(keeps)?;
    let heard = if inverted { Internal(spec).negation(input) } else { input };
    Some(Link { from, to: from, wire, heard, lossy })
}
