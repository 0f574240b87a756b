//! Inventing an adapter for a cable that none suits: bounded synthesis moves one bit over one slice of it, and all
//! slices of that form get the same machines.

use std::collections::BTreeMap;

use super::slices::{Slice, slices};
use crate::collections::distinct;
use crate::engine::bounded;
use crate::ltl::{Formula, Signal};
use crate::network::{Line, Machines, Medium, Rhythm, by_machines};
use crate::run::{self, Failure};
use crate::spec::ports::listed;
use crate::spec::{Guarantee, Process, Semantics, SignalInfo, SignalKind, Spec};

pub const NAME: &str = "links-invented";

/// The work for one rhythm in each round. That a rhythm is impossible is never found out, so all take turns.
const FUEL: [u64; 3] = [1 << 18, 1 << 20, 1 << 22];
/// Larger slices, and longer waits for a bit, are beyond bounded synthesis.
const MOST_SIGNALS: usize = 8;
const LONGEST_WAIT: usize = 3;

/// A slice over the signals of [`Machines`], so that slices which differ only in names are equal.
#[derive(PartialEq, Eq, Hash)]
struct Form {
    assumed: Formula,
    rules: Formula,
    /// For each further signal: whether it is a wire, and whether the reader sees it.
    roles: Vec<(bool, bool)>,
}

/// Lines between the neighbours that are `wanted`, and that `medium` has no stream for. Each takes at most `slowest`
/// steps for a symbol.
pub fn lines(spec: &Spec, medium: &Medium, slowest: usize, wanted: impl Fn(usize, usize) -> bool) -> Vec<Line> {
    let mut cables: BTreeMap<(usize, usize), Vec<Slice>> = BTreeMap::new();
    slices(spec).into_iter().for_each(|slice| cables.entry((slice.from, slice.to)).or_default().push(slice));
    cables.retain(|(from, to), _| wanted(*from, *to) && medium.stream(*from, *to).is_none());
    let mut known: Vec<(Form, Option<Machines>)> = Vec::new();
    let mut line = |slices: &Vec<Slice>| {
        let (form, first) = Form::of(spec, &slices[0]);
        let alike = slices.iter().map(|slice| Form::of(spec, slice)).filter(|(its, _)| *its == form);
        let signals: Vec<Vec<Signal>> = alike.map(|(_, signals)| signals).collect();
        let place = known.iter().position(|(its, _)| *its == form).unwrap_or_else(|| {
            let search = || form.machines(medium.blank.lag(), slowest);
            let machines = run::attempt(NAME, listed(spec, &first), search).ok();
            known.push((form, machines));
            known.len() - 1
        });
        Some(line(spec, &slices[0], known[place].1.clone()?, signals))
    };
    // The trial rules out machines that win by making an assumption false.
    cables.values().filter_map(&mut line).filter(|line| medium.passes(&line.link)).collect()
}

fn line(spec: &Spec, &Slice { from, to, .. }: &Slice, machines: Machines, signals: Vec<Vec<Signal>>) -> Line {
    let (wires, mut echoes): (Vec<Signal>, Vec<Signal>) =
        distinct(signals.concat()).into_iter().partition(|signal| spec.writer(*signal).is_some());
    echoes.retain(|echo| spec.processes[to].reads.contains(echo));
    Line { from, to, wires, echoes, link: by_machines(machines, signals) }
}

/// The signal that stands for the one at `place` among those of a slice.
fn numbered(place: usize) -> Signal {
    Signal((Machines::OWN_SIGNALS + place) as u32)
}

impl Form {
    /// The form, and the signals that it stands for.
    fn of(spec: &Spec, slice: &Slice) -> (Form, Vec<Signal>) {
        let signals = distinct([slice.assumed.signals(), slice.rules.signals()].concat());
        let rename = |signal: Signal| Some(Formula::atom(numbered(signals.iter().position(|it| *it == signal)?)));
        let role = |signal: &Signal| (spec.writer(*signal).is_some(), spec.processes[slice.to].reads.contains(signal));
        let roles = signals.iter().map(role).collect();
        (Form { assumed: slice.assumed.substitute(rename), rules: slice.rules.substitute(rename), roles }, signals)
    }

    /// Those with the quickest rhythm that is found.
    fn machines(&self, lag: usize, slowest: usize) -> Result<Machines, Failure> {
        if self.roles.len() > MOST_SIGNALS {
            return Err(Failure::NotApplicable(format!("a slice of the cable has more than {MOST_SIGNALS} signals")));
        }
        let horizon = self.assumed.subformulas().into_iter().filter_map(Formula::horizon).max().unwrap_or(0);
        let waits = 0..=LONGEST_WAIT.min(horizon as usize);
        let rhythms = (1..=slowest)
            .flat_map(|pace| waits.clone().map(move |wait| Rhythm { pace, latency: pace - 1 + wait, lag }));
        let mut attempts = FUEL.into_iter().flat_map(|fuel| rhythms.clone().map(move |rhythm| (fuel, rhythm)));
        let found = attempts.find_map(|(fuel, rhythm)| {
            let circuits = run::with_fuel(fuel, || bounded::search(&self.game(rhythm), || true))?.ok()?;
            let [encoder, decoder] = circuits.try_into().ok()?;
            Some(Machines { encoder, decoder, rhythm })
        });
        found.ok_or_else(|| Failure::Lost("no small code gets a bit across".into()))
    }

    /// The game of moving one bit in this rhythm.
    fn game(&self, Rhythm { pace, latency, lag }: Rhythm) -> Spec {
        let [bit, copy, beat] = [Machines::BIT, Machines::COPY, Machines::BEAT].map(Formula::atom);
        let (beat, clock) = if pace == 1 { (Formula::constant(true), None) } else { (beat, Some(Machines::BEAT)) };
        let round = Formula::all((1..=pace).map(|step| beat.negated_if(step < pace).next(step as u32)));
        let keeps_time = beat.and(&beat.implies(&round).always());
        let delivers = beat.implies(&bit.iff(&copy.next(latency as u32))).always().next((lag * pace) as u32);

        let having = |role: fn(&(bool, bool)) -> bool| {
            Vec::from_iter(self.roles.iter().enumerate().filter(|(_, its)| role(its)).map(|(place, _)| numbered(place)))
        };
        let process = |name: &str, reads: Vec<Signal>, writes: Vec<Signal>| {
            let reads = reads.into_iter().chain(clock).collect();
            Process { name: name.to_owned(), role: name.to_owned(), reads, writes, given: None }
        };
        let encoder = process("encoder", vec![Machines::BIT], having(|(is_wire, _)| *is_wire));
        let decoder = process("decoder", having(|(_, is_seen)| *is_seen), vec![Machines::COPY]);
        let own = [SignalKind::Input, SignalKind::Output(1), SignalKind::Input];
        let further =
            self.roles.iter().map(|(is_wire, _)| if *is_wire { SignalKind::Output(0) } else { SignalKind::Input });
        let info = |(index, kind): (usize, SignalKind)| SignalInfo { name: format!("s{index}"), kind, bus: None };
        Spec {
            signals: own.into_iter().chain(further).enumerate().map(info).collect(),
            processes: vec![encoder, decoder],
            assumptions: vec![self.assumed.clone(), keeps_time],
            guarantees: [self.rules.clone(), delivers].map(|formula| Guarantee::new(formula, None)).to_vec(),
            semantics: Semantics::Mealy,
            observer: Default::default(),
            automaton: None,
            parameters: Vec::new(),
            provenance: Default::default(),
        }
    }
}
