//! Whether a link keeps its terms, as far as random runs show.

use fastrand::Rng;

use super::idioms::held_word;
use super::{Bench, Ending, Link, Net, Service, Waves};
use crate::circuit::Lit;
use crate::ltl::Signal;
use crate::spec::Spec;

const FEWEST_STEPS: usize = 96;
const MOST_STEPS: usize = 1024;
/// A trial is long enough for so many words.
const WORDS: usize = 12;
/// Most links that fail do so within this part of a trial.
const GLANCE: usize = 12;

/// What both ends of a link saw in one step. Words are hashed, and zero stays zero.
#[derive(Clone, Copy)]
struct Seen {
    taken: bool,
    sent: u64,
    arrived: bool,
    received: u64,
}

/// `net` has what else is built. The link must be a stream, a queue or a sample.
pub fn passes(spec: &Spec, bench: &Bench, mut net: Net, link: &Link) -> bool {
    let terms = link.terms;
    let mut noise = |count: usize| -> Vec<Lit> {
        let signals: Vec<Signal> = (0..count).map(|_| net.fresh()).collect();
        signals.into_iter().map(|signal| net.gates.input(signal)).collect()
    };
    let mut word = noise(terms.width);
    if terms.service == Service::Sample {
        // Only a word that stays for a while has to arrive.
        let dice = noise(2 + terms.pace.ilog2() as usize);
        let changes = net.gates.all(dice);
        word = held_word(&mut net.gates, changes, &word);
    }
    let ends = link.carry(&mut net, &word);
    let watched = [vec![ends.taken], word, vec![ends.arrived], ends.word];
    let watched = watched.map(|lits| lits.into_iter().map(|lit| net.watch(lit)).collect::<Vec<Signal>>());
    let Some(system) = net.system(spec) else { return false };
    let keeps_terms = |run: &Vec<Seen>| match (terms.service, terms.latency) {
        (Service::Stream, Some(delay)) => is_delayed(run, delay),
        (Service::Queue, _) => is_complete(run),
        _ => is_in_order(run),
    };
    let trial = |steps: usize| {
        Some(runs(&bench.run(&system, steps, Ending::Cut, 0), &watched)).filter(|runs| runs.iter().all(keeps_terms))
    };
    let steps = (WORDS * terms.pace + terms.latency.unwrap_or(0)).clamp(FEWEST_STEPS, MOST_STEPS);
    let Some(runs) = trial(steps / GLANCE).and_then(|_| trial(steps)) else { return false };
    let lively = runs.iter().filter(|run| run[steps / 2..].iter().any(|it| it.arrived && it.received != 0)).count();
    2 * lively > runs.len()
}

fn runs(waves: &Waves, watched: &[Vec<Signal>; 4]) -> Vec<Vec<Seen>> {
    let hashed = |signals: &Vec<Signal>| {
        let mut keys = Rng::with_seed(0);
        let mut hashes = vec![[0; u64::BITS as usize]; waves.steps];
        for signal in signals {
            let key = keys.u64(1..);
            crate::run::spend(waves.steps as u64 * 2);
            for (hashes, value) in hashes.iter_mut().zip(&waves.values[signal]) {
                hashes.iter_mut().enumerate().for_each(|(run, hash)| *hash ^= key * (value >> run & 1));
            }
        }
        hashes
    };
    let [taken, sent, arrived, received] = watched.each_ref().map(hashed);
    let seen = |run: usize, t: usize| Seen {
        taken: taken[t][run] != 0,
        sent: sent[t][run],
        arrived: arrived[t][run] != 0,
        received: received[t][run],
    };
    let valid = (0..u64::BITS as usize).filter(|run| waves.valid >> run & 1 == 1);
    valid.map(|run| (0..waves.steps).map(|t| seen(run, t)).collect()).collect()
}

fn is_delayed(run: &[Seen], delay: usize) -> bool {
    let sent = std::iter::repeat_n(0, delay).chain(run.iter().map(|seen| seen.sent));
    run.iter().zip(sent).all(|(seen, sent)| seen.received == sent)
}

fn is_complete(run: &[Seen]) -> bool {
    let mut sent = run.iter().filter(|seen| seen.taken).map(|seen| seen.sent).skip_while(|word| *word == 0);
    let received = run.iter().filter(|seen| seen.arrived).map(|seen| seen.received);
    received.skip_while(|word| *word == 0).all(|word| sent.next() == Some(word))
}

fn is_in_order(run: &[Seen]) -> bool {
    // The earliest step that the last word can be from.
    let mut origin = 0;
    let arrivals = run.iter().enumerate().filter(|(_, seen)| seen.arrived);
    arrivals.skip_while(|(_, seen)| seen.received == 0).all(|(now, seen)| {
        let found = run[origin..=now].iter().position(|earlier| earlier.sent == seen.received);
        found.inspect(|steps| origin += steps).is_some()
    })
}
