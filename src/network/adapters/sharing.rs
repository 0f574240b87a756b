//! Adapters that join links end to end, or divide one among several users.

use crate::circuit::Lit;
use crate::network::idioms::{held_word, slot};
use crate::network::{Ends, Link, Net, Service, Terms};

/// `first`, and then `second` from the process where it ends, which is called `relay`.
pub fn relayed(first: Link, relay: &str, second: Link) -> Link {
    let width = first.terms.width.min(second.terms.width);
    let (a, b) = (first.terms, second.terms);
    let latency = a.latency.zip(b.latency).map(|(a, b)| a + b);
    // A stream keeps the rhythm of a queue before it, but the relay cannot keep up with a queue after it.
    let terms = match (a.service, b.service) {
        (Service::Stream, Service::Stream | Service::Sample) => Terms { width, latency, ..b },
        (Service::Stream, Service::Queue) if b.pace == 1 => Terms { width, latency, ..b },
        _ => Terms { service: Service::Sample, width, latency: None, stalls: false, backlog: 0, pace: a.pace + b.pace },
    };
    Link::new(terms, format!("through {relay}"), move |net: &mut Net, _, word: &[Lit]| {
        let halfway = first.carry(net, word);
        let kept = held_word(&mut net.gates, halfway.arrived, &halfway.word);
        Ends { taken: Lit::TRUE, ..second.carry(net, &kept) }
    })
}

/// Messages that the process called `relay` stores and forwards. It must be done with one before the next comes.
pub fn forwarded(first: Link, relay: &str, second: Link) -> Link {
    let (a, b) = (first.terms, second.terms);
    let is_timed = !a.stalls && !b.stalls;
    let latency = a.latency.zip(b.latency).filter(|_| is_timed).map(|(first, second)| first + b.pace + second);
    let terms = Terms { latency, pace: a.pace + b.pace, ..a };
    Link::new(terms, format!("stored and forwarded by {relay}"), move |net: &mut Net, offer, word: &[Lit]| {
        let halfway = first.send(net, offer, word);
        Ends { taken: halfway.taken, ..second.send(net, halfway.arrived, &halfway.word) }
    })
}

/// Part `index` of `count` of the bits of a link.
pub fn by_wires(link: Link, index: usize, count: usize) -> Link {
    let width = link.terms.width / count;
    part(link, index * width, width)
}

/// The `width` bits of a link from `offset` on.
pub fn part(link: Link, offset: usize, width: usize) -> Link {
    Link::new(Terms { width, ..link.terms }, "", move |net: &mut Net, _, word: &[Lit]| {
        let placed = [&vec![Lit::FALSE; offset], word].concat();
        let ends = net.carry_shared(&link, &placed);
        Ends { word: ends.word[offset..placed.len()].to_vec(), ..ends }
    })
}

/// A queue in every `count`-th step of a stream that takes `delay` steps.
pub fn by_turns(link: Link, delay: usize, index: usize, count: usize) -> Link {
    let terms = Terms { service: Service::Queue, pace: count, ..link.terms };
    Link::new(terms, format!("in time slot {index} of {count}"), move |net: &mut Net, _, word: &[Lit]| {
        let taken = slot(&mut net.gates, index, count);
        let placed: Vec<Lit> = word.iter().map(|bit| net.gates.and(taken, *bit)).collect();
        let ends = net.carry_shared(&link, &placed);
        Ends { taken, arrived: slot(&mut net.gates, index + delay, count), ..ends }
    })
}
