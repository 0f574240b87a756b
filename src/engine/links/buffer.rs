//! A queue between two ports with valid and ready. The words wait at the reader, which returns a credit for each
//! that leaves, and the writer accepts a word only while it has credit.

use super::draft::{Draft, Port, Transfer, learn};
use super::fit::Misfit;
use super::layout::functions;
use super::search::{Proposals, Stop};
use crate::circuit::{Circuit, Copier, Lit};
use crate::ltl::Signal;
use crate::network::{Link, busy_between};

const DEEPEST: usize = 32;
/// These depths are tried even if a queue of one word fails at once, as it does where a burst must be taken.
const ROUND_DEPTHS: [usize; 6] = [2, 3, 4, 6, 8, 16];

/// One end: its process, and the input by which the environment offers or takes a word.
#[derive(Clone, Copy)]
struct End {
    process: usize,
    input: Signal,
    is_low: bool,
}

pub fn propose(proposals: &mut Proposals) -> Result<(), Stop> {
    let Proposals { setting, topic, .. } = *proposals;
    let [one, other] = topic.writers(setting.spec)[..] else { return Ok(()) };
    let ends = |process: usize| -> Vec<End> {
        let inputs = setting.controls(topic, |input| setting.has(process, input)).into_iter().take(1);
        inputs.flat_map(|input| [false, true].map(|is_low| End { process, input, is_low })).collect()
    };
    let horizon = proposals.constraints.horizon;
    // Guarantees can tell depths apart only as far as they count, by a reference model or by steps.
    let deepest = DEEPEST.min(horizon.max(1 << setting.counter_bits(topic).min(DEEPEST)));
    let mut pairs = Vec::new();
    for (writers, readers) in [(ends(one), ends(other)), (ends(other), ends(one))] {
        pairs.extend(writers.iter().flat_map(|writer| readers.iter().map(|reader| (*writer, *reader))));
    }
    let mut try_depth = |(writer, reader): (End, End), depth: usize| match draft(proposals, writer, reader, depth) {
        Some(draft) => proposals.submit(draft),
        None => Ok(Misfit::Early),
    };
    let mut unsafe_pairs = Vec::new();
    for pair in pairs {
        // A queue that is too short is safe, and only fails to take words.
        let mut depth = 1;
        while depth <= deepest && try_depth(pair, depth)? == Misfit::Late {
            depth += 1;
        }
        unsafe_pairs.extend((depth == 1).then_some(pair));
    }
    // Only a guarantee that looks some steps ahead can ask for a burst.
    for depth in ROUND_DEPTHS.into_iter().filter(|depth| *depth <= horizon + 1 && horizon > 1) {
        unsafe_pairs.iter().try_for_each(|pair| try_depth(*pair, depth).map(|_| ()))?;
    }
    Ok(())
}

fn draft(proposals: &Proposals, writer: End, reader: End, depth: usize) -> Option<Draft> {
    let Proposals { setting, topic, .. } = *proposals;
    let control = [writer.input, reader.input];
    let is_local =
        |end: End, functions: &[Lit]| setting.support(functions).iter().all(|it| setting.has(end.process, *it));
    let wanted = functions(setting, topic, reader.process, &control);
    if !is_local(writer, &wanted) || !is_local(writer, &functions(setting, topic, writer.process, &control)) {
        return None;
    }
    let bits = setting.cut(&wanted, |signal| setting.has(writer.process, signal), reader.process);
    let forth = setting.medium.messages(writer.process, reader.process, bits.len(), true).into_iter().next()?;
    let back = setting.medium.messages(reader.process, writer.process, 0, true).into_iter().next()?;

    let mut draft = proposals.base.clone();
    let [offers, takes] = [writer, reader].map(|end| draft.net.gates.input(end.input).negated_if(end.is_low));
    let ready = draft.net.gates.latch(false);
    let push = draft.net.gates.and(offers, ready);
    let word = setting.compute(&mut draft.net, &mut Copier::default(), &bits);
    let (from, to) = (writer.process, reader.process);
    let transfer = Transfer { kind: "message", from, to, link: &forth, about: setting.support(&bits), recurs: true };
    let ends = draft.send(setting, transfer, push, &word);

    let queue = Queue::new(&mut draft.net.gates, depth, ends.arrived, &ends.word, takes);
    let returned = return_credits(proposals, &mut draft, &back, [to, from], queue.pop, depth);
    let gates = &mut draft.net.gates;
    let mut in_use = Level::new(gates, depth);
    in_use.count(gates, push, returned);
    let busy = gates.latch(false);
    let stays_busy = if is_instant(&forth) { Lit::FALSE } else { busy_between(gates, busy, push, ends.taken) };
    let will_be_ready = gates.and(!in_use.next[depth - 1], !stays_busy);
    gates.set_next(ready, will_be_ready);

    let port = Port { sample: push, events: vec![will_be_ready] };
    for output in topic.outputs_of(setting.spec, from) {
        draft.open(setting, output, setting.demand(output, &control), &mut Copier::default(), &port);
    }
    let mut known = Copier::default();
    learn(&mut known, &bits, &queue.next_word);
    let port = Port { sample: Lit::TRUE, events: vec![queue.will_have_word] };
    for output in topic.outputs_of(setting.spec, to) {
        draft.open(setting, output, setting.demand(output, &control), &mut known, &port);
    }
    draft.span += forth.terms.span() + back.terms.span() + depth * forth.terms.pace.max(back.terms.pace) / 2;
    Some(draft)
}

/// Whether a link takes a message in the step of the offer.
fn is_instant(link: &Link) -> bool {
    link.terms.pace == 1 && !link.terms.stalls
}

/// Sends a message for each `pop`, and returns their arrivals. Credits that the link is too slow for wait in a counter.
fn return_credits(
    proposals: &Proposals,
    draft: &mut Draft,
    link: &Link,
    ends: [usize; 2],
    pop: Lit,
    depth: usize,
) -> Lit {
    let transfer = Transfer { kind: "credit", from: ends[0], to: ends[1], link, about: Vec::new(), recurs: true };
    if is_instant(link) {
        return draft.send(proposals.setting, transfer, pop, &[]).arrived;
    }
    let mut owed = Level::new(&mut draft.net.gates, depth);
    let busy = draft.net.gates.latch(false);
    let offer = draft.net.gates.and(owed.latches[0], !busy);
    owed.count(&mut draft.net.gates, pop, offer);
    let sent = draft.send(proposals.setting, transfer, offer, &[]);
    busy_between(&mut draft.net.gates, busy, offer, sent.taken);
    sent.arrived
}

/// A count in unary: latch `i` says that it is more than `i`.
struct Level {
    latches: Vec<Lit>,
    next: Vec<Lit>,
}

impl Level {
    fn new(gates: &mut Circuit, most: usize) -> Level {
        Level { latches: (0..most).map(|_| gates.latch(false)).collect(), next: Vec::new() }
    }

    fn count(&mut self, gates: &mut Circuit, up: Lit, down: Lit) {
        let rises = gates.and(up, !down);
        let falls = gates.and(down, !up);
        let padded = [&[Lit::TRUE], &self.latches[..], &[Lit::FALSE]].concat();
        for window in padded.windows(3) {
            let reached = gates.and(rises, window[0]);
            let kept = gates.and(window[1], !falls);
            let next = gates.any([reached, kept, window[2]]);
            gates.set_next(window[1], next);
            self.next.push(next);
        }
    }
}

/// Words move towards the first place, which the port shows.
struct Queue {
    pop: Lit,
    will_have_word: Lit,
    next_word: Vec<Lit>,
}

impl Queue {
    fn new(gates: &mut Circuit, depth: usize, push: Lit, word: &[Lit], takes: Lit) -> Queue {
        let mut level = Level::new(gates, depth);
        let pop = gates.and(level.latches[0], takes);
        level.count(gates, push, pop);
        let mut behind = word.to_vec();
        let mut next_word = Vec::new();
        for place in (0..depth).rev() {
            let keeps = gates.and(level.latches[place], !pop);
            let shifts = level.latches.get(place + 1).copied().unwrap_or(Lit::FALSE);
            let latches: Vec<Lit> = word.iter().map(|_| gates.latch(false)).collect();
            next_word.clear();
            for (bit, &latch) in latches.iter().enumerate() {
                let incoming = gates.ite(shifts, behind[bit], word[bit]);
                next_word.push(gates.ite(keeps, latch, incoming));
                gates.set_next(latch, next_word[bit]);
            }
            behind = latches;
        }
        Queue { pop, will_have_word: level.next[0], next_word }
    }
}
