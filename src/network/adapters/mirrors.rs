//! Adapters that keep the reader up to date with a word, without promising every value.

use crate::circuit::Lit;
use crate::network::idioms::{busy_between, changed, clock_from, held_word, last_symbols, slot, toggled};
use crate::network::{Ends, Link, Net, Service, Terms};

/// A mirror of the last word that arrived.
pub fn kept(link: Link) -> Link {
    let latency = link.terms.latency.filter(|_| link.terms.service == Service::Stream);
    let terms = Terms { service: Service::Mirror, latency, ..link.terms };
    Link::new(terms, "", move |net: &mut Net, _, word: &[Lit]| {
        let ends = link.carry(net, word);
        let arrived = match latency {
            Some(delay) => net.gates.since_step(delay as u64),
            None => net.gates.so_far(ends.arrived),
        };
        Ends { arrived, word: held_word(&mut net.gates, ends.arrived, &ends.word), ..ends }
    })
}

/// A mirror of a mirror, which the process called `relay` has.
pub fn chained(first: Link, relay: &str, second: Link) -> Link {
    let latency = first.terms.latency.zip(second.terms.latency).map(|(first, second)| first + second);
    let terms = Terms { latency, pace: first.terms.pace + second.terms.pace, ..second.terms };
    Link::new(terms, format!("through {relay}"), move |net: &mut Net, _, word: &[Lit]| {
        let halfway = first.carry(net, word);
        let ends = second.carry(net, &halfway.word);
        Ends { arrived: latency.map_or(ends.arrived, |steps| net.gates.since_step(steps as u64)), ..ends }
    })
}

/// Pulses over a mirror, each as a change of level. One must have arrived before the next is sent.
pub fn toggling(link: Link) -> Link {
    Link::new(link.terms, "each pulse as a change of level", move |net: &mut Net, _, word: &[Lit]| {
        let levels: Vec<Lit> = word.iter().map(|pulse| toggled(&mut net.gates, *pulse)).collect();
        let ends = link.carry(net, &levels);
        Ends { word: ends.word.iter().map(|level| changed(&mut net.gates, *level)).collect(), ..ends }
    })
}

/// A mirror, piece by piece, of a word that is wider than the link, which takes `delay` steps.
pub fn scanned(link: Link, delay: usize, width: usize) -> Link {
    let piece = link.terms.width;
    let slots = width.div_ceil(piece);
    let latency = (link.terms.service == Service::Stream).then_some(delay + slots - 1);
    let terms = Terms {
        service: Service::Mirror,
        width,
        latency,
        stalls: false,
        backlog: 0,
        pace: slots * link.terms.pace.pow(2),
    };
    Link::new(terms, format!("scanned in {slots} time slots"), move |net: &mut Net, _, word: &[Lit]| {
        let mut symbol = vec![Lit::FALSE; piece];
        for (place, bit) in word.iter().enumerate() {
            let is_due = slot(&mut net.gates, place / piece, slots);
            let sent = net.gates.and(is_due, *bit);
            symbol[place % piece] = net.gates.or(symbol[place % piece], sent);
        }
        let ends = link.carry(net, &symbol);
        let gates = &mut net.gates;
        let mut arrives = |index: usize| {
            let is_due = slot(gates, index + delay, slots);
            gates.and(is_due, ends.arrived)
        };
        let arrivals: Vec<Lit> = (0..slots).map(&mut arrives).collect();
        let word = (0..width).map(|place| gates.held(arrivals[place / piece], ends.word[place % piece])).collect();
        let arrived = match latency {
            Some(latency) => gates.since_step(latency as u64),
            None => {
                let started = gates.since_step(delay as u64);
                let real: Vec<Lit> = arrivals.iter().map(|arrival| gates.and(*arrival, started)).collect();
                let each: Vec<Lit> = real.into_iter().map(|arrival| gates.so_far(arrival)).collect();
                gates.all(each)
            }
        };
        Ends { taken: Lit::TRUE, arrived, word }
    })
}

/// A sample that sends one message after the other.
pub fn snapshots(link: Link) -> Link {
    let terms = Terms { service: Service::Sample, latency: None, pace: 2 * link.terms.pace, ..link.terms };
    Link::new(terms, "as one message after the other", move |net: &mut Net, _, word: &[Lit]| {
        let busy = net.gates.latch(false);
        let ends = link.send(net, !busy, word);
        busy_between(&mut net.gates, busy, !busy, ends.taken);
        ends
    })
}

/// A sample of `width` bits over one lane that loses pulses, and takes `delay` steps for the others.
/// The time of a single pulse is the word, since the lane may lose all but those of one time slot.
pub fn pulse_position(link: Link, delay: usize, width: usize) -> Link {
    let pace = 3_usize.saturating_mul(1 << width.min(40));
    let terms = Terms { service: Service::Sample, width, latency: None, stalls: false, backlog: 0, pace };
    Link::new(terms, format!("as the time of a pulse, modulo 2^{width}"), move |net: &mut Net, _, word: &[Lit]| {
        let clock = clock_from(&mut net.gates, 0, width);
        let differences: Vec<Lit> = clock.iter().zip(word).map(|(time, bit)| net.gates.xor(*time, *bit)).collect();
        let pulse = !net.gates.any(differences);
        let arrived = link.carry(net, &[pulse]).word[0];
        Ends { taken: Lit::TRUE, arrived, word: clock_from(&mut net.gates, -(delay as i64), width) }
    })
}

/// A sample of `width` bits over one lane on which the reader may start to listen at any point.
/// A frame is a run of ones that no word is long enough for, a zero, the word, and a zero.
pub fn framed(link: Link, width: usize) -> Link {
    let mark = width + 1;
    let period = mark + width + 2;
    let terms = Terms { service: Service::Sample, width, latency: None, stalls: false, backlog: 0, pace: 2 * period };
    let phrase = format!("in frames of {period} steps that begin with {mark} ones");
    Link::new(terms, phrase, move |net: &mut Net, _, word: &[Lit]| {
        let gates = &mut net.gates;
        let begins = slot(gates, 0, period);
        let frame = [vec![Lit::TRUE; mark], vec![Lit::FALSE], held_word(gates, begins, word)].concat();
        let mut line = Lit::FALSE;
        for (place, bit) in frame.into_iter().enumerate() {
            let is_due = slot(gates, place, period);
            let sent = gates.and(is_due, bit);
            line = gates.or(line, sent);
        }
        let ends = link.carry(net, &[line]);
        let heard = last_symbols(&mut net.gates, Lit::TRUE, &ends.word, period - 1);
        let arrived = net.gates.all(heard[..mark].iter().copied().chain([!heard[mark]]));
        Ends { taken: Lit::TRUE, arrived, word: heard[mark + 1..].to_vec() }
    })
}
