//! Adapters that spend wires to mask faults: votes, spares and codes.

use crate::circuit::Lit;
use crate::network::idioms::{at_least, parity};
use crate::network::{Ends, Link, Net, Service, Terms};

fn narrowest(links: &[Link]) -> usize {
    links.iter().map(|link| link.terms.width).min().unwrap_or(0)
}

fn slowest(links: &[Link]) -> usize {
    links.iter().filter_map(|link| link.terms.latency).max().unwrap_or(0)
}

/// Carries `word` so that it arrives after `delay` steps.
fn carry_in_step(net: &mut Net, link: &Link, word: &[Lit], delay: usize) -> Ends {
    let ends = link.carry(net, word);
    let wait = delay - link.terms.latency.unwrap_or(delay);
    let arrived = if ends.arrived == Lit::TRUE { Lit::TRUE } else { net.gates.delayed(ends.arrived, wait) };
    Ends { arrived, word: ends.word.iter().map(|bit| net.gates.delayed(*bit, wait)).collect(), ..ends }
}

/// Several streams as one wide one.
pub fn side_by_side(parts: Vec<Link>) -> Link {
    let delay = slowest(&parts);
    let terms = Terms::stream(parts.iter().map(|part| part.terms.width).sum(), delay);
    Link::new(terms, "", move |net: &mut Net, _, word: &[Lit]| {
        let mut received = Vec::new();
        for part in &parts {
            let piece = &word[received.len()..][..part.terms.width];
            received.extend(carry_in_step(net, part, piece, delay).word);
        }
        Ends::steady(received)
    })
}

/// The word takes all `paths`, and a bit is one if at least `quorum` of them say so.
pub fn vote(paths: Vec<Link>, quorum: usize) -> Link {
    let delay = slowest(&paths);
    let phrase = match quorum {
        1 => format!("over {} paths, of which any will do", paths.len()),
        _ => format!("over {} paths, with a vote of {quorum}", paths.len()),
    };
    Link::new(Terms::stream(narrowest(&paths), delay), phrase, move |net: &mut Net, _, word: &[Lit]| {
        let copies: Vec<Vec<Lit>> = paths.iter().map(|path| carry_in_step(net, path, word, delay).word).collect();
        let bit = |place: usize| {
            let votes: Vec<Lit> = copies.iter().map(|copy| copy[place]).collect();
            at_least(&mut net.gates, &votes, quorum)
        };
        Ends::steady((0..word.len()).map(bit).collect())
    })
}

/// The word takes all flagged `paths`, and the first that is up counts. A stream if one always is, or else a sample.
pub fn failover(paths: Vec<Link>, service: Service) -> Link {
    let delay = slowest(&paths);
    let pace = if service == Service::Stream { 1 } else { 3 };
    let terms = Terms { service, pace, ..Terms::stream(narrowest(&paths), delay) };
    let phrase = format!("over {} paths, read from one that is up", paths.len());
    Link::new(terms, phrase, move |net: &mut Net, _, word: &[Lit]| {
        let copies: Vec<Ends> = paths.iter().map(|path| carry_in_step(net, path, word, delay)).collect();
        let mut chosen = copies[0].word.clone();
        for copy in &copies[1..] {
            chosen =
                copy.word.iter().zip(chosen).map(|(bit, other)| net.gates.ite(copy.arrived, *bit, other)).collect();
        }
        let any = net.gates.any(copies.iter().map(|copy| copy.arrived));
        Ends { arrived: if service == Service::Stream { Lit::TRUE } else { any }, ..Ends::steady(chosen) }
    })
}

/// A stream over flagged `paths` of which at most one is down at a time. The last carries the parity of the others.
pub fn with_parity(paths: Vec<Link>) -> Link {
    let delay = slowest(&paths);
    let width = narrowest(&paths);
    let phrase = format!("over {} paths, with parity to restore one that is down", paths.len());
    Link::new(Terms::stream(width * (paths.len() - 1), delay), phrase, move |net: &mut Net, _, word: &[Lit]| {
        let column = |place: usize| parity(&mut net.gates, word.iter().copied().skip(place).step_by(width));
        let check: Vec<Lit> = (0..width).map(column).collect();
        let stripes = word.chunks(width).chain([&check[..]]);
        let ends: Vec<Ends> = paths.iter().zip(stripes).map(|(path, it)| carry_in_step(net, path, it, delay)).collect();
        let column = |place: usize| parity(&mut net.gates, ends.iter().map(|stripe| stripe.word[place]));
        let errors: Vec<Lit> = (0..width).map(column).collect();
        let restored = |place: usize| {
            let stripe = &ends[place / width];
            let is_wrong = net.gates.and(errors[place % width], !stripe.arrived);
            net.gates.xor(stripe.word[place % width], is_wrong)
        };
        Ends::steady((0..word.len()).map(restored).collect())
    })
}

/// Hamming's code over a stream of at least three bits, of which at most one is wrong in each step.
pub fn hamming(link: Link) -> Link {
    // Wires are numbered from 1. Those at powers of two carry the checks, so the syndrome numbers the wrong wire.
    let wires = link.terms.width;
    let checks = wires.ilog2() as usize + 1;
    let data: Vec<usize> = (1..=wires).filter(|number| !number.is_power_of_two()).collect();
    let syndrome = move |net: &mut Net, code: &[Lit]| -> Vec<Lit> {
        let covered = |check: usize| (1..=wires).filter(move |number| number >> check & 1 == 1);
        (0..checks).map(|check| parity(&mut net.gates, covered(check).map(|number| code[number - 1]))).collect()
    };
    let phrase = format!("in a Hamming code of {wires} bits");
    Link::new(Terms { width: data.len(), ..link.terms }, phrase, move |net: &mut Net, _, word: &[Lit]| {
        let mut code = vec![Lit::FALSE; wires];
        data.iter().zip(word).for_each(|(number, bit)| code[number - 1] = *bit);
        syndrome(net, &code).into_iter().enumerate().for_each(|(check, bit)| code[(1 << check) - 1] = bit);
        let ends = link.carry(net, &code);
        let wrong = syndrome(net, &ends.word);
        let corrected = |number: &usize| {
            let is_wrong = net.gates.equals(&wrong, *number as u64);
            net.gates.xor(ends.word[number - 1], is_wrong)
        };
        Ends { word: data.iter().map(corrected).collect(), ..ends }
    })
}

/// A sample over a stream in which at most one bit is wrong at a time: a word with the wrong parity is dropped.
pub fn checked(link: Link) -> Link {
    let terms = Terms { service: Service::Sample, width: link.terms.width - 1, pace: 6, ..link.terms };
    Link::new(terms, "with a parity bit", move |net: &mut Net, _, word: &[Lit]| {
        let check = parity(&mut net.gates, word.iter().copied());
        let ends = link.carry(net, &[word, &[check]].concat());
        Ends { arrived: !parity(&mut net.gates, ends.word.iter().copied()), ..ends }
    })
}
