//! Who sends which bits in a transaction. They are functions in the setting's logic.

use std::collections::BTreeMap;

use super::demand::Demand;
use super::setting::{Setting, Topic};
use super::traffic::{Traffic, needs};
use crate::circuit::Lit;
use crate::collections::{Set, distinct};
use crate::ltl::Signal;

/// By party.
type Words = BTreeMap<usize, Vec<Lit>>;

/// How the initiator gets the remote data that its own outputs show.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reading {
    /// It asks for them.
    Replies,
    /// They are mirrored to it all the time, and it waits until the mirrors are up to date.
    Mirrors,
}

#[derive(Clone, PartialEq, Eq)]
pub struct Layout {
    pub initiator: usize,
    /// The request, and any input by which a party's environment answers.
    pub control: Vec<Signal>,
    /// If the assumptions make a clock of the request: its phase and period, when it is active high and when low.
    pub clock: [Option<(usize, usize)>; 2],
    /// The signals that are mirrored to the initiator.
    pub gathered: Traffic<Signal>,
    pub requests: Words,
    pub replies: Words,
    /// Whether the requests wait a step, for a register that the start loads.
    pub is_late: bool,
}

/// What the outputs of `process` depend on.
pub fn functions(setting: &Setting, topic: &Topic, process: usize, control: &[Signal]) -> Vec<Lit> {
    let outputs = topic.outputs_of(setting.spec, process).into_iter();
    outputs.map(|output| setting.demand(output, control)).flat_map(Demand::lits).collect()
}

/// Like [`functions`], for outputs that take a new value in each transaction: that takes half as many bits.
pub fn results(setting: &Setting, topic: &Topic, process: usize, control: &[Signal]) -> Vec<Lit> {
    let outputs = topic.outputs_of(setting.spec, process).into_iter();
    outputs.map(|output| setting.demand(output, control).completed()).flat_map(Demand::lits).collect()
}

impl Layout {
    /// `None` if nothing would be sent, or some party cannot be reached.
    pub fn new(
        setting: &Setting,
        topic: &Topic,
        initiator: usize,
        control: Vec<Signal>,
        reading: Reading,
    ) -> Option<Layout> {
        let own = results(setting, topic, initiator, &control);
        let (replies, delegated) = match reading {
            Reading::Replies => replies(setting, initiator, &own),
            Reading::Mirrors => Default::default(),
        };
        let parties = topic.writers(setting.spec).into_iter().chain(replies.keys().copied());
        let wants = |party: usize| {
            let delegated = if replies.contains_key(&party) { &delegated[..] } else { &[] };
            (party, [&functions(setting, topic, party, &control), delegated].concat())
        };
        let wanted: Words = parties.filter(|party| *party != initiator).map(wants).collect();

        let mirrored = (reading == Reading::Mirrors).then_some((&initiator, &own));
        let mut foreign = Set::default();
        let mut gathered = Traffic::new();
        for (party, functions) in wanted.iter().chain(mirrored) {
            for signal in setting.support(functions) {
                if !setting.has(*party, signal) && !setting.has(initiator, signal) && foreign.insert(signal) {
                    gathered.entry((setting.source(signal, initiator)?, initiator)).or_default().push(signal);
                }
            }
        }

        let has = |signal| setting.has(initiator, signal) || foreign.contains(&signal);
        let request = |(party, functions): (&usize, &Vec<Lit>)| {
            let is_news = |signal| foreign.contains(&signal) || !setting.has(*party, signal);
            (*party, super::cut::cut(setting.demands.borrow().logic.gates(), functions, has, is_news))
        };
        let requests: Words = wanted.iter().map(request).collect();
        let is_silent = requests.is_empty() && gathered.is_empty();
        let is_joined = !is_silent && requests.keys().all(|party| setting.medium.reaches(initiator, *party));
        let clock = [true, false].map(|level| setting.medium.clock(*control.first()?, level));
        let mut sent = requests.values().flat_map(|word| setting.support(word));
        let is_late = sent.any(|signal| control.first().is_some_and(|request| setting.is_loaded_by(signal, *request)));
        is_joined.then_some(Layout { initiator, control, clock, gathered, requests, replies, is_late })
    }

    /// The same with one word for all parties, as it must be if they share wires. `None` if it is so already.
    pub fn broadcast(&self) -> Option<Layout> {
        let word = distinct(self.requests.values().flatten().copied());
        let requests: Words = self.requests.keys().map(|party| (*party, word.clone())).collect();
        (requests != self.requests).then(|| Layout { requests, ..self.clone() })
    }
}

/// What the servers send so that the initiator can work out its `own` functions, and those that they work out for it.
fn replies(setting: &Setting, initiator: usize, own: &[Lit]) -> (Words, Vec<Lit>) {
    let replies: Words = needs(setting, initiator, own).into_iter().map(|((server, _), bits)| (server, bits)).collect();
    // A single server may rather get the arguments, and return the results.
    if let [(&server, bits)] = replies.iter().collect::<Vec<_>>()[..] {
        let is_remote = |function: &Lit| setting.support(&[*function]).iter().any(|it| !setting.has(initiator, *it));
        let results = distinct(own.iter().map(|function| function.positive()).filter(is_remote));
        let arguments = setting.cut(&results, |signal| setting.has(initiator, signal), server);
        if arguments.len() + results.len() < bits.len() {
            return (Words::from([(server, results.clone())]), results);
        }
    }
    (replies, Vec::new())
}
