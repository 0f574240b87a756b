//! Adapters that spend time: on lanes that start late, jitter, glitch, invert, or may not keep one level.

use crate::circuit::Lit;
use crate::network::idioms::{at_least, held_word, slot};
use crate::network::{Ends, Link, Net, Service, Terms};

/// The reader ignores what comes before step `ready`. On a queue, the writer waits until it will be heard.
pub fn muted_until(link: Link, ready: usize, least_delay: usize) -> Link {
    Link::new(link.terms, "", move |net: &mut Net, _, word: &[Lit]| {
        let ends = link.carry(net, word);
        let is_heard = net.gates.since_step((ready - least_delay) as u64);
        let listens = net.gates.since_step(ready as u64);
        let taken = net.gates.and(ends.taken, is_heard);
        Ends { taken, word: ends.word.iter().map(|bit| net.gates.and(*bit, listens)).collect(), ..ends }
    })
}

/// A stream over lanes of fixed but unknown polarity. The reader learns it from their value at reset.
pub fn calibrated(link: Link, delay: usize) -> Link {
    Link::new(link.terms, "with the polarity learnt at reset", move |net: &mut Net, _, word: &[Lit]| {
        let ends = link.carry(net, word);
        let is_early = !net.gates.since_step(delay as u64);
        let zero = held_word(&mut net.gates, is_early, &ends.word);
        Ends { word: ends.word.iter().zip(zero).map(|(bit, zero)| net.gates.xor(*bit, zero)).collect(), ..ends }
    })
}

/// How a word is read from its repetitions.
#[derive(Clone, Copy)]
pub enum Reading {
    /// The last that arrived.
    Last,
    /// Each bit is one if it is in so many of them.
    Quorum(usize),
}

/// A queue that sends each word `times` over. If nothing goes wrong, the link takes `delay` steps.
pub fn repeated(link: Link, delay: usize, times: usize, reading: Reading) -> Link {
    let latency = delay + times - 1;
    let terms = Terms { service: Service::Queue, latency: Some(latency), pace: times, ..link.terms };
    let phrase = match reading {
        Reading::Last => format!("each symbol held for {times} steps"),
        Reading::Quorum(quorum) => format!("each symbol sent {times} times, with a vote of {quorum}"),
    };
    Link::new(terms, phrase, move |net: &mut Net, _, word: &[Lit]| {
        let taken = slot(&mut net.gates, 0, times);
        let kept = held_word(&mut net.gates, taken, word);
        let ends = link.carry(net, &kept);
        let gates = &mut net.gates;
        let word = match reading {
            Reading::Last => held_word(gates, ends.arrived, &ends.word),
            Reading::Quorum(quorum) => {
                let vote = |bit: &Lit| {
                    let votes: Vec<Lit> = (0..times).map(|age| gates.delayed(*bit, age)).collect();
                    at_least(gates, &votes, quorum)
                };
                ends.word.iter().map(vote).collect()
            }
        };
        Ends { taken, arrived: slot(gates, latency, times), word }
    })
}
