//! Outputs that rise once, when some process sees a cause: a sticky flag, an emergency stop, a watchdog.

use std::collections::BTreeMap;

use super::draft::{Choice, Draft, Transfer};
use super::search::{Proposals, Stop};
use super::setting::Setting;
use super::traffic::{Traffic, broadcast, ranked, variants};
use crate::circuit::Lit;
use crate::collections::{Map, distinct};
use crate::ltl::{Formula, Signal};
use crate::network::still_possible;

/// A conjunct with more signals than this that an alarm's source lacks raises no alarm.
const MOST_UNSEEN: usize = 3;

pub fn propose(proposals: &mut Proposals) -> Result<(), Stop> {
    let alarms = Alarms::of(proposals);
    if alarms.causes.iter().any(|(_, causes)| causes.is_empty()) {
        return Ok(());
    }
    // With many readers, a flood is smaller than a route to each, and needs no trials.
    if proposals.topic.writers(proposals.setting.spec).len() > 1 {
        proposals.offer(alarms.flooded(proposals))?;
    }
    for (rank, is_broadcast) in variants(proposals.setting, proposals.topic) {
        proposals.offer(alarms.sent(proposals, is_broadcast, rank))?;
    }
    proposals.offer(alarms.flooded(proposals))
}

/// Outputs that leave their rest once some process sees that staying there would violate a guarantee.
struct Alarms {
    /// For each output: the processes that watch for it, each with what must hold while the output rests.
    causes: Vec<(Signal, Vec<(usize, Formula)>)>,
}

impl Alarms {
    fn of(proposals: &Proposals) -> Alarms {
        let Proposals { setting, topic, .. } = *proposals;
        let mut causes: BTreeMap<Signal, BTreeMap<usize, Vec<Formula>>> =
            topic.outputs.iter().map(|output| (*output, BTreeMap::new())).collect();
        for conjunct in &topic.conjuncts {
            let signals = conjunct.signals();
            for output in signals.iter().filter(|signal| topic.outputs.contains(signal)) {
                let (Some(rest), Some(reader)) = (setting.rest(*output), setting.spec.writer(*output)) else {
                    continue;
                };
                let resting = conjunct.substitute(|signal| (signal == *output).then(|| Formula::constant(rest)));
                for source in
                    distinct(resting.signals().into_iter().filter_map(|signal| setting.source(signal, reader)))
                {
                    let watched = causes.entry(*output).or_default().entry(source).or_default();
                    watched.extend(at_worst(&resting, |signal| setting.has(source, signal)));
                }
            }
        }
        let joined = |by_source: BTreeMap<usize, Vec<Formula>>| {
            let all = by_source.into_iter().map(|(source, parts)| (source, Formula::all(parts).simplified()));
            all.filter(|(_, formula)| formula.as_const().is_none()).collect()
        };
        Alarms { causes: causes.into_iter().map(|(output, by_source)| (output, joined(by_source))).collect() }
    }

    fn traffic(&self, setting: &Setting) -> Traffic<Formula> {
        let mut traffic = Traffic::new();
        for (reader, causes) in self.causes.iter().filter_map(|(it, causes)| Some((setting.spec.writer(*it)?, causes)))
        {
            for (source, formula) in causes.iter().filter(|(source, _)| *source != reader) {
                traffic.entry((*source, reader)).or_default().push(formula.clone());
            }
        }
        traffic.into_iter().map(|(pair, word)| (pair, distinct(word))).collect()
    }

    /// Drives each output by its causes. `heard` gives a remote one by its source and reader.
    fn open(&self, setting: &Setting, draft: &mut Draft, heard: impl Fn(usize, usize, &Formula) -> Lit) -> Option<()> {
        for (output, causes) in &self.causes {
            let reader = setting.spec.writer(*output)?;
            let gates = &mut draft.net.gates;
            let raised = |(source, formula): &(usize, Formula)| match *source == reader {
                true => !still_possible(gates, formula),
                false => heard(*source, reader, formula),
            };
            let raised: Vec<Lit> = causes.iter().map(raised).collect();
            let lit = gates.any(raised);
            let before = gates.earlier(lit);
            let choices = [lit, gates.and(lit, !before)].map(|lit| Some(Choice { lit, rest: setting.rest(*output)? }));
            draft.choices.push((*output, choices.into_iter().collect::<Option<_>>()?));
        }
        Some(())
    }

    fn sent(&self, proposals: &Proposals, is_broadcast: bool, rank: usize) -> Option<Draft> {
        let setting = proposals.setting;
        let traffic = if is_broadcast { broadcast(&self.traffic(setting)) } else { self.traffic(setting) };
        let links = ranked(&traffic, rank, |from, to, width| setting.medium.alarms(from, to, width))?;
        let mut draft = proposals.base.clone();
        let mut heard = Map::default();
        for ((&(from, to), formulas), link) in traffic.iter().zip(&links) {
            let word: Vec<Lit> =
                formulas.iter().map(|formula| !still_possible(&mut draft.net.gates, formula)).collect();
            let about = Formula::all(formulas.iter().cloned()).signals();
            let transfer = Transfer { kind: "alarm", from, to, link, about, recurs: false };
            let ends = draft.send(setting, transfer, Lit::TRUE, &word);
            heard.extend(formulas.iter().map(|formula| (from, to, formula.clone())).zip(ends.word));
        }
        draft.span = links.iter().map(|link| link.terms.span()).fold(0, usize::max).saturating_add(draft.span);
        self.open(setting, &mut draft, |from, to, formula| heard[&(from, to, formula.clone())])?;
        Some(draft)
    }

    fn flooded(&self, proposals: &Proposals) -> Option<Draft> {
        let setting = proposals.setting;
        let traffic = self.traffic(setting);
        let word = distinct(traffic.iter().flat_map(|((from, _), word)| word.iter().map(|it| (*from, it.clone()))));
        let mut draft = proposals.base.clone();
        let processes = setting.spec.processes.len();
        let mut raised = vec![vec![Lit::FALSE; word.len()]; processes];
        for (place, (source, formula)) in word.iter().enumerate() {
            raised[*source][place] = !still_possible(&mut draft.net.gates, formula);
        }
        let about = Formula::all(word.iter().map(|(_, formula)| formula.clone())).signals();
        let name = setting.naming("alarm", word.len(), &about);
        let known =
            draft.net.describing(&name, |net| setting.medium.flood(net, &raised)).filter(|_| !word.is_empty())?;
        for (&(from, to), formulas) in &traffic {
            draft.note_flow(from, to, Formula::all(formulas.iter().cloned()).signals(), Some(formulas.len()));
        }
        draft.span += processes;
        let place = |from: usize, formula: &Formula| word.iter().position(|it| it.0 == from && it.1 == *formula);
        self.open(setting, &mut draft, |from, to, formula| {
            place(from, formula).map_or(Lit::FALSE, |it| known[to][it])
        })?;
        Some(draft)
    }
}

/// What `formula` asks of the signals that are seen, for each constant value of the others that leaves it a chance.
fn at_worst(formula: &Formula, is_seen: impl Fn(Signal) -> bool) -> Vec<Formula> {
    let unseen: Vec<Signal> = formula.signals().into_iter().filter(|signal| !is_seen(*signal)).collect();
    let case = |values: usize| {
        let value = |signal| unseen.iter().position(|it| *it == signal).map(|place| values >> place & 1 == 1);
        formula.substitute(|signal| value(signal).map(Formula::constant))
    };
    let count = if unseen.len() <= MOST_UNSEEN { 1 << unseen.len() } else { 0 };
    (0..count).map(case).filter(|case| case.as_const().is_none()).collect()
}
