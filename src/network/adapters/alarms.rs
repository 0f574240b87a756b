//! Adapters for bits that rise once and then stay.

use crate::circuit::Lit;
use crate::network::idioms::{changed, toggled};
use crate::network::{Ends, Link, Net, Service, Terms};

/// Each lane of a stream toggles until its bit rises, so a lane that gets stuck raises the bit too.
pub fn heartbeat(link: Link, delay: usize) -> Link {
    let terms = Terms { service: Service::Mirror, ..link.terms };
    Link::new(terms, "as a heartbeat that stops", move |net: &mut Net, _, word: &[Lit]| {
        let beats: Vec<Lit> = word.iter().map(|bit| toggled(&mut net.gates, !*bit)).collect();
        let ends = link.carry(net, &beats);
        let gates = &mut net.gates;
        let started = gates.since_step(delay as u64);
        let has_stopped = |beat: &Lit| {
            let is_beating = changed(gates, *beat);
            let is_missed = gates.and(started, !is_beating);
            gates.so_far(is_missed)
        };
        Ends::steady(ends.word.iter().map(has_stopped).collect())
    })
}

/// Every process passes on, over all its `hops`, the bits that it has heard of. `raised` has each process's own bits.
/// Returns what each process knows.
pub fn flood(net: &mut Net, hops: &[(usize, usize, Link)], raised: &[Vec<Lit>]) -> Vec<Vec<Lit>> {
    let heard: Vec<Vec<_>> = raised.iter().map(|bits| bits.iter().map(|_| net.placeholder()).collect()).collect();
    let mut known = Vec::new();
    for (heard, raised) in heard.iter().zip(raised) {
        heard.iter().zip(raised).for_each(|(heard, bit)| net.feed(*heard, *bit));
        known.push(heard.iter().map(|heard| net.gates.so_far(heard.lit)).collect::<Vec<Lit>>());
    }
    for (from, to, link) in hops {
        let ends = net.describing("flooded over all paths", |net| link.carry(net, &known[*from]));
        for (heard, bit) in heard[*to].iter().zip(ends.word) {
            let bit = net.gates.and(bit, ends.arrived);
            net.feed(*heard, bit);
        }
    }
    known
}
