//! The bottom of every stack: lanes as they are, and the flags that come with them.

use crate::circuit::{Circuit, Lit};
use crate::ltl::{Formula, Signal};
use crate::network::idioms::held_word;
use crate::network::probe::{Flag, Lane};
use crate::network::{Ends, Link, Net, Service, Terms, shield};

/// A stream, if the lanes are faithful. Quick lanes wait for slow ones. An output takes `lag` steps.
pub fn bare(lanes: &[Lane], lag: usize) -> Link {
    let lanes = lanes.to_vec();
    let slowest = lanes.iter().map(|lane| lane.delay).max().unwrap_or(0);
    Link::new(Terms::stream(lanes.len(), lag + slowest), "", move |net: &mut Net, _, word: &[Lit]| {
        let mut received = Vec::new();
        for (lane, bit) in lanes.iter().zip(word) {
            net.drive(lane.from, *bit, lane.idle[0]);
            let read = net.gates.input(lane.to).negated_if(lane.idle[1]);
            received.push(net.gates.delayed(read, slowest - lane.delay));
        }
        Ends::steady(received)
    })
}

fn raised(gates: &mut Circuit, flag: Flag) -> Lit {
    let now = gates.input(flag.signal).negated_if(flag.negated);
    gates.delayed(now, flag.age)
}

/// A sample: a word counts only when `flag` vouches for it. A flag that is itself a lane, a `strobe`, is held up.
/// Before step `ready`, the flag vouches for nothing.
pub fn flagged(link: Link, flag: Flag, strobe: Option<Lane>, ready: usize) -> Link {
    let terms = Terms { service: Service::Sample, pace: 3, ..link.terms };
    Link::new(terms, "", move |net: &mut Net, _, word: &[Lit]| {
        if let Some(lane) = &strobe {
            let active = Lit::constant(flag.negated == lane.idle[1]);
            net.describing_anew("a strobe that stays up", |net| net.drive(lane.from, active, lane.idle[0]));
        }
        let is_raised = raised(&mut net.gates, flag);
        let is_ready = net.gates.since_step(ready as u64);
        Ends { arrived: net.gates.and(is_raised, is_ready), ..link.carry(net, word) }
    })
}

/// A queue over a flagged sample whose writer sees by `turn` which steps count.
pub fn in_turns(link: Link, turn: Flag) -> Link {
    let terms = Terms { service: Service::Queue, stalls: true, backlog: 1, ..link.terms };
    Link::new(terms, "advancing only when the medium is free", move |net: &mut Net, _, word: &[Lit]| {
        let taken = raised(&mut net.gates, turn);
        let waiting = held_word(&mut net.gates, taken, word);
        Ends { taken, ..link.carry(net, &waiting) }
    })
}

/// The same link on wires that must obey `rules`: a wire takes the other level whenever one would break them.
pub fn shielded(link: Link, wires: Vec<Signal>, rules: Formula) -> Link {
    Link::new(link.terms, "whenever the guarantees leave the wire free", move |net: &mut Net, offer, word: &[Lit]| {
        let ends = link.send(net, offer, word);
        for &wire in &wires {
            let wanted = net.written(wire).expect("the link drives its wires");
            let value = shield(&mut net.gates, &rules, wire, wanted);
            net.write(wire, value);
        }
        ends
    })
}
