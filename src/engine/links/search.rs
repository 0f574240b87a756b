//! The list of schemes, and the search through their drafts.

use std::hash::BuildHasher;

use super::draft::Draft;
use super::fit::{Constraints, Misfit, fit};
use super::setting::{Setting, Topic};
use super::{alarms, buffer, copies, events, invent, local, merge, transaction};
use crate::circuit::{Circuit, Node};
use crate::collections::{Map, Set};
use crate::engine::{Answer, Design};
use crate::ltl::{Formula, Signal};
use crate::network::{Bench, Line};
use crate::optimise;
use crate::run::{self, Failure};
use crate::spec::Spec;
use crate::spec::ports::listed;
use crate::verify::{self, Violation};

/// Units of work for getting to know the game, and for fitting one draft.
const SETTING_FUEL: u64 = 1 << 28;
const DRAFT_FUEL: u64 = 1 << 25;
/// The drafts of one scheme for one topic may have so many nodes in all.
const NODES_PER_SCHEME: usize = 1 << 20;
/// The search ends when the model checker has rejected so many designs.
const MOST_REJECTIONS: usize = 12;
/// An invented code takes at most so many steps for a symbol.
const SLOWEST_CODE: usize = 4;
/// So many topics may get links of their own.
const MOST_TOPICS: usize = 8;

/// A way to meet the guarantees of a topic with links.
pub struct Scheme {
    pub name: &'static str,
    /// Submits its drafts, the likeliest first, until it is told to stop.
    propose: fn(&mut Proposals) -> Result<(), Stop>,
    /// Whether its drafts can serve several topics at once.
    is_wholesale: bool,
}

/// To add a scheme, write its `propose` and name it here.
pub const SCHEMES: &[Scheme] = &[
    Scheme { name: "links-local", propose: local::propose, is_wholesale: false },
    Scheme { name: "links-at-reset", propose: transaction::propose_at_reset, is_wholesale: true },
    Scheme { name: "links-alarms", propose: alarms::propose, is_wholesale: true },
    Scheme { name: "links-copies", propose: copies::propose, is_wholesale: true },
    Scheme { name: "links-events", propose: events::propose, is_wholesale: true },
    Scheme { name: "links-buffer", propose: buffer::propose, is_wholesale: false },
    Scheme { name: "links-merge", propose: merge::propose, is_wholesale: false },
    Scheme { name: "links-transaction", propose: transaction::propose, is_wholesale: false },
];

/// Why a scheme is to submit no more.
pub enum Stop {
    Found(Box<Draft>),
    Exhausted,
}

/// What a scheme works from, and where it hands in its drafts.
pub struct Proposals<'a> {
    pub setting: &'a Setting<'a>,
    pub topic: &'a Topic,
    /// What has been built for other topics.
    pub base: &'a Draft,
    pub constraints: &'a Constraints,
    checker: &'a mut Checker,
    /// Whether this topic completes the design.
    is_last: bool,
    nodes_left: usize,
    tried: Map<u64, Misfit>,
}

impl Proposals<'_> {
    /// Tells how far a draft came that is not taken.
    pub fn submit(&mut self, draft: Draft) -> Result<Misfit, Stop> {
        self.nodes_left = self.nodes_left.checked_sub(draft.net.gates.nodes().len()).ok_or(Stop::Exhausted)?;
        let key =
            rustc_hash::FxBuildHasher.hash_one((fingerprint([&draft.net.gates]), &draft.choices, &draft.net.labels));
        if let Some(misfit) = self.tried.get(&key) {
            return Ok(*misfit);
        }
        let misfit = if self.collides(&draft) { Misfit::Early } else { self.try_out(&draft)? };
        Ok(*self.tried.entry(key).or_insert(misfit))
    }

    /// Submits a draft, if there is one.
    pub fn offer(&mut self, draft: Option<Draft>) -> Result<(), Stop> {
        draft.map_or(Ok(()), |draft| self.submit(draft).map(|_| ()))
    }

    /// Takes a draft whose outputs are all written, and which needs no bench.
    pub fn submit_whole(&mut self, draft: Draft) -> Result<(), Stop> {
        let is_good = !self.is_last || self.checker.accepts(&draft);
        if is_good { Err(Stop::Found(Box::new(draft))) } else { Ok(()) }
    }

    /// Whether the draft drives a wire that another topic has to itself.
    fn collides(&self, draft: &Draft) -> bool {
        let taken: Set<Signal> = self.base.net.labels.iter().map(|(wire, _)| *wire).collect();
        let mut new = draft.net.labels.iter().skip(self.base.net.labels.len());
        self.setting.medium.share.1 == 1 && new.any(|(wire, _)| taken.contains(wire))
    }

    /// Each counterexample sharpens the bench, which may then choose otherwise.
    fn try_out(&mut self, draft: &Draft) -> Result<Misfit, Stop> {
        loop {
            let fitted = run::with_fuel(DRAFT_FUEL, || fit(self.setting, &self.checker.bench, self.constraints, draft));
            let fitted = match fitted.unwrap_or(Err(Misfit::Early)) {
                Ok(fitted) => fitted,
                Err(misfit) => return Ok(misfit),
            };
            let before = self.checker.rejected.len();
            if !self.is_last || self.checker.accepts(&fitted) {
                return Err(Stop::Found(Box::new(fitted)));
            }
            match self.checker.rejected.len() {
                count if count >= MOST_REJECTIONS => return Err(Stop::Exhausted),
                count if count == before => return Ok(Misfit::Late),
                _ => {}
            }
        }
    }
}

fn fingerprint<'a>(circuits: impl IntoIterator<Item = &'a Circuit>) -> u64 {
    let contents =
        |circuit: &'a Circuit| (circuit.nodes().map(|(_, node)| node).collect::<Vec<Node>>(), &circuit.outputs);
    rustc_hash::FxBuildHasher.hash_one(circuits.into_iter().map(contents).collect::<Vec<_>>())
}

/// The model checker, and what the search has learnt from it.
struct Checker {
    /// The game as it is, with all its faults.
    spec: Spec,
    bench: Bench,
    rejected: Set<u64>,
    accepted: Option<Design>,
}

impl Checker {
    fn accepts(&mut self, draft: &Draft) -> bool {
        let spec = &self.spec;
        let Some(circuits) = draft.net.circuits(spec) else { return false };
        let circuits = optimise::each(&circuits);
        let key = fingerprint(&circuits);
        if self.rejected.contains(&key) {
            return false;
        }
        match run::with_priority(|| verify::check(spec, &circuits)) {
            Ok(()) => self.accepted = Some(Design { circuits, protocol: draft.protocol() }),
            Err(violation) => {
                self.rejected.insert(key);
                if let Violation::Trace(counterexample) = violation {
                    self.bench.learn(counterexample.lasso);
                }
            }
        }
        self.accepted.is_some()
    }
}

/// Drafts are made for the `ideal` game, and checked against `spec`.
pub fn solve(spec: &Spec, ideal: &Spec, registered: bool) -> Result<Answer, Failure> {
    let setting = |invented: &[Line]| {
        run::within(SETTING_FUEL, || Ok(run::phase("links", || Setting::new(ideal, registered, invented))))
    };
    let mut plain = setting(&[])?;
    solve_if_wired(spec, &mut plain).or_else(|failure| {
        let invented = invent::lines(ideal, &plain.medium, SLOWEST_CODE, |_, _| true);
        if invented.is_empty() { Err(failure) } else { solve_if_wired(spec, &mut setting(&invented)?) }
    })
}

fn solve_if_wired(spec: &Spec, setting: &mut Setting) -> Result<Answer, Failure> {
    if setting.medium.wires.is_empty() {
        return Err(Failure::NotApplicable("no wire is free to carry a link".into()));
    }
    // Other methods seldom get words across, and never through links that assumptions describe. They may as well wait.
    let is_likely = setting.medium.has_lanes() || setting.moves_words(&Topic::joined(&setting.topics()));
    if is_likely { run::with_priority(|| solve_in(spec, setting)) } else { solve_in(spec, setting) }
}

fn solve_in(spec: &Spec, setting: &mut Setting) -> Result<Answer, Failure> {
    let bench = Bench::new(setting.spec);
    let mut checker = Checker { spec: spec.clone(), bench, rejected: Set::default(), accepted: None };
    let topics = setting.topics();
    let whole = [Topic::joined(&topics)];
    let parts = grouped(spec, topics);
    let mut result = solve_topics(setting, &mut checker, &whole, parts.len() > 1, false);
    for is_shared in [false, true].into_iter().filter(|_| (2..=MOST_TOPICS).contains(&parts.len())) {
        result = result.or_else(|_| solve_topics(setting, &mut checker, &parts, false, is_shared));
    }
    result.map(|()| Answer::Realizable(checker.accepted.expect("the last topic ends with the model check")))
}

/// Topics with one output are the bits of a word. They go together if one process writes them.
fn grouped(spec: &Spec, topics: Vec<Topic>) -> Vec<Topic> {
    let mut groups: Vec<(Option<usize>, Vec<Topic>)> = Vec::new();
    for topic in topics.into_iter().filter(|topic| !topic.outputs.is_empty()) {
        let writer = if let [only] = topic.outputs[..] { spec.writer(only) } else { None };
        match groups.iter_mut().find(|(its, _)| writer.is_some() && *its == writer) {
            Some((_, group)) => group.push(topic),
            None => groups.push((writer, vec![topic])),
        }
    }
    groups.iter().map(|(_, group)| Topic::joined(group)).collect()
}

/// Builds for one topic after the other. If the medium `is_shared`, each has an equal part of it.
fn solve_topics(
    setting: &mut Setting,
    checker: &mut Checker,
    topics: &[Topic],
    is_wholesale: bool,
    is_shared: bool,
) -> Result<(), Failure> {
    let mut base = Draft::new(setting.foundation());
    let mut earlier: Vec<Formula> = Vec::new();
    for (index, topic) in topics.iter().enumerate() {
        setting.medium.share = if is_shared { (index, topics.len()) } else { (0, 1) };
        let constraints = Constraints::new(setting, topic, &earlier);
        let subject = listed(setting.spec, &topic.outputs);
        let is_last = index + 1 == topics.len();
        let attempt = |scheme: &Scheme| {
            if checker.rejected.len() >= MOST_REJECTIONS {
                return None;
            }
            let (nodes_left, tried) = (NODES_PER_SCHEME, Map::default());
            let mut proposals = Proposals {
                setting,
                topic,
                base: &base,
                constraints: &constraints,
                checker,
                is_last,
                nodes_left,
                tried,
            };
            run::attempt(scheme.name, &subject, || ending((scheme.propose)(&mut proposals), proposals.tried.len())).ok()
        };
        let found = SCHEMES.iter().filter(|scheme| scheme.is_wholesale || !is_wholesale).find_map(attempt);
        base = found.ok_or_else(|| Failure::Lost(format!("no link and port suit the guarantees on {subject}")))?;
        earlier.extend_from_slice(&topic.conjuncts);
    }
    Ok(())
}

fn ending(result: Result<(), Stop>, drafts: usize) -> Result<Draft, Failure> {
    match result {
        Err(Stop::Found(draft)) => Ok(*draft),
        Err(Stop::Exhausted) => Err(Failure::RanOut(format!("stopped after {drafts} drafts"))),
        Ok(()) if drafts == 0 => {
            Err(Failure::NotApplicable("the signals or the links that it needs are missing".into()))
        }
        Ok(()) => Err(Failure::Lost(format!("none of {drafts} drafts keeps the guarantees"))),
    }
}
