//! Outputs that follow remote values, with no handshake: over streams and mirrors, or as alarms.

use std::collections::BTreeMap;

use super::demand::Demand;
use super::draft::{Choice, Draft, Port, Transfer, learn};
use super::search::{Proposals, Stop};
use super::setting::Setting;
use crate::circuit::{Copier, Lit};
use crate::collections::{Set, distinct};
use crate::ltl::{Formula, Signal};
use crate::network::{Link, still_possible};

/// So many of the links that the medium offers are tried.
const LINKS: usize = 4;
/// A conjunct with more signals than this that an alarm's source lacks raises no alarm.
const MOST_UNSEEN: usize = 3;

/// Which values of the inputs an output follows.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Moment {
    /// The latest that its process has.
    Latest,
    /// Those of one and the same step.
    Aligned,
    /// Those at reset.
    Initial,
}

/// By writer and reader, what is sent.
type Traffic<T> = BTreeMap<(usize, usize), Vec<T>>;

pub fn propose(proposals: &mut Proposals) -> Result<(), Stop> {
    let alarms = Alarms::of(proposals);
    let is_fanned_out = proposals.topic.writers(proposals.setting.spec).len() > 1;
    if let Some(draft) = alarms.flooded(proposals).filter(|_| is_fanned_out) {
        proposals.submit(draft)?;
    }
    for rank in 0..LINKS {
        for is_broadcast in [false, true].into_iter().take(1 + usize::from(is_fanned_out)) {
            let mirrored = |moment| mirrored(proposals, moment, is_broadcast, rank);
            let drafts = [
                mirrored(Moment::Latest),
                alarms.sent(proposals, is_broadcast, rank),
                mirrored(Moment::Initial),
                mirrored(Moment::Aligned),
            ];
            drafts.into_iter().flatten().try_for_each(|draft| proposals.submit(draft).map(|_| ()))?;
        }
    }
    alarms.flooded(proposals).map_or(Ok(()), |draft| proposals.submit(draft).map(|_| ()))
}

/// Has each writer send the same word to all its readers, as it must if they share wires.
fn broadcast<T: Clone + Eq + std::hash::Hash>(traffic: &Traffic<T>) -> Traffic<T> {
    let all_from = |from: usize| distinct(traffic.range((from, 0)..(from + 1, 0)).flat_map(|(_, word)| word.clone()));
    traffic.keys().map(|&(from, to)| ((from, to), all_from(from))).collect()
}

/// The link of this rank for each word, or the last if there are fewer. `None` if that is nothing new.
fn ranked<T>(traffic: &Traffic<T>, rank: usize, links: impl Fn(usize, usize, usize) -> Vec<Link>) -> Option<Vec<Link>> {
    let offers: Vec<Vec<Link>> = traffic.iter().map(|((from, to), word)| links(*from, *to, word.len())).collect();
    let chosen = offers.iter().map(|links| links.get(rank).or(links.last()).cloned()).collect();
    if offers.iter().any(|links| links.len() > rank) { chosen } else { None }
}

fn mirrored(proposals: &Proposals, moment: Moment, is_broadcast: bool, rank: usize) -> Option<Draft> {
    let Proposals { setting, topic, .. } = *proposals;
    let demand = |output: Signal| {
        let demand = setting.demand(output, &[]);
        setting.demands.borrow_mut().widened(demand)
    };
    let functions = |reader: usize| -> Vec<Lit> {
        topic.outputs_of(setting.spec, reader).into_iter().map(demand).flat_map(Demand::lits).collect()
    };
    let readers = topic.writers(setting.spec);
    let mut traffic: Traffic<Lit> =
        readers.iter().flat_map(|reader| needs(setting, *reader, &functions(*reader))).collect();
    if is_broadcast {
        traffic = broadcast(&traffic);
    }
    let links = ranked(&traffic, rank, |from, to, width| setting.medium.mirrors(from, to, width))?;

    let mut draft = proposals.base.clone();
    let at_reset = if moment == Moment::Initial { draft.net.gates.at_step(0) } else { Lit::TRUE };
    for reader in readers {
        let incoming = || traffic.iter().zip(&links).filter(|(((_, to), _), _)| *to == reader);
        let age = |link: &Link| link.terms.latency.filter(|_| moment == Moment::Aligned).unwrap_or(0);
        let oldest = incoming().map(|(_, link)| age(link)).max().unwrap_or(0);
        let mut known = Copier::default();
        for own in setting.support(&functions(reader)).into_iter().filter(|signal| setting.has(reader, *signal)) {
            let value = draft.net.gates.input(own);
            let value = draft.net.gates.held(at_reset, value);
            known.bind(setting.variable(own), draft.net.gates.delayed(value, oldest));
        }
        let mut complete = Lit::TRUE;
        for ((&(from, to), bits), link) in incoming() {
            let word = setting.compute(&mut draft.net, &mut Copier::default(), bits);
            let word: Vec<Lit> = word.into_iter().map(|bit| draft.net.gates.held(at_reset, bit)).collect();
            let kind = match moment {
                Moment::Initial => "mirror of the values at reset,",
                _ if link.terms.pace == 1 => "stream",
                _ => "mirror",
            };
            let transfer =
                Transfer { kind, from, to, link, about: setting.support(bits), recurs: moment != Moment::Initial };
            let ends = draft.send(setting, transfer, Lit::TRUE, &word);
            let word: Vec<Lit> =
                ends.word.iter().map(|bit| draft.net.gates.delayed(*bit, oldest - age(link))).collect();
            learn(&mut known, bits, &word);
            complete = draft.net.gates.and(complete, ends.arrived);
        }
        let port = Port { sample: complete, events: vec![complete] };
        for output in topic.outputs_of(setting.spec, reader) {
            draft.open(setting, output, demand(output), &mut known, &port);
        }
    }
    draft.span += links.iter().map(|link| link.terms.span()).max().unwrap_or(0);
    Some(draft)
}

/// What each other process must send so that `reader` can work out `functions`.
pub fn needs(setting: &Setting, reader: usize, functions: &[Lit]) -> Traffic<Lit> {
    let mut missing: BTreeMap<usize, Set<Signal>> = BTreeMap::new();
    for signal in setting.support(functions).into_iter().filter(|signal| !setting.has(reader, *signal)) {
        missing.entry(setting.source(signal, reader).unwrap_or(reader)).or_default().insert(signal);
    }
    let word = |from: usize, own: &Set<Signal>| {
        let has = |signal| own.contains(&signal) || (setting.has(from, signal) && setting.has(reader, signal));
        setting.cut(functions, has, reader)
    };
    missing.iter().map(|(from, own)| ((*from, reader), word(*from, own))).collect()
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
        let mut heard = crate::collections::Map::default();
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
