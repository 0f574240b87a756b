//! Choosing how to drive each output of a draft, so that the bench finds no fault.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::draft::{Choice, Draft};
use super::setting::{Setting, Topic};
use crate::collections::{Map, Set, distinct};
use crate::ltl::{Formula, Op, Signal};
use crate::network::{Bench, Ending, Judge, Waves};

/// So many choices are tried for an output that the environment reacts to, and so many of their combinations.
const ACTIVE_CHOICES: usize = 4;
const ACTIVE_COMBINATIONS: usize = 32;
/// No output is held back for more steps than this to meet an exact deadline.
const LONGEST_DELAY: usize = 100;
/// A run in which liveness is judged lasts this many spans of the draft, unless that is beyond the longest.
const SPANS: usize = 10;
const LONGEST_RUN: usize = 8192;
const SHORTEST_RUN: usize = 64;
/// The search for choices gives up after so many tries, and so many more for each output.
const TRIES: usize = 1000;
const TRIES_PER_OUTPUT: usize = 200;

/// How far a draft came.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Misfit {
    /// It fails within a short run.
    Early,
    /// It fails only in a long run, or fails to make progress.
    Late,
}

/// The guarantees of a topic, by the outputs that they constrain.
pub struct Constraints {
    /// The outputs that nothing reacts to, the most constrained first.
    passive: Vec<Signal>,
    /// The conjuncts without passive outputs.
    settled: Vec<Formula>,
    /// For each passive output: the conjuncts in which it is the last, with the places of all that are in them.
    closing: Vec<Vec<(Formula, Vec<usize>)>>,
    /// For each passive output, how far its conjuncts look ahead.
    horizons: Vec<usize>,
    unsettled: Set<Formula>,
    /// How far any conjunct looks ahead.
    pub horizon: usize,
}

impl Constraints {
    /// `earlier` are conjuncts whose outputs are all decided.
    pub fn new(setting: &Setting, topic: &Topic, earlier: &[Formula]) -> Constraints {
        let signals: Vec<Vec<Signal>> = topic.conjuncts.iter().map(Formula::signals).collect();
        let mut mentions: Map<Signal, usize> = Map::default();
        signals.iter().flatten().for_each(|signal| *mentions.entry(*signal).or_default() += 1);
        let mut passive: Vec<Signal> =
            topic.outputs.iter().copied().filter(|it| !setting.active.contains(it)).collect();
        passive.sort_by_key(|output| Reverse(mentions.get(output)));
        let place: Map<Signal, usize> = passive.iter().copied().zip(0..).collect();
        let mut constraints = Constraints {
            settled: earlier.to_vec(),
            closing: vec![Vec::new(); passive.len()],
            horizons: vec![0; passive.len()],
            unsettled: Set::default(),
            horizon: 0,
            passive,
        };
        for (conjunct, signals) in topic.conjuncts.iter().zip(&signals) {
            let horizon = look_ahead(conjunct);
            constraints.horizon = constraints.horizon.max(horizon);
            let places: Vec<usize> = signals.iter().filter_map(|signal| place.get(signal)).copied().collect();
            places.iter().for_each(|it| constraints.horizons[*it] = constraints.horizons[*it].max(horizon));
            match places.iter().max() {
                Some(last) => constraints.closing[*last].push((conjunct.clone(), places)),
                None => constraints.settled.push(conjunct.clone()),
            }
        }
        for f in Formula::all(topic.conjuncts.iter().cloned()).subformulas() {
            let is_passive = matches!(f.op(), Op::Atom(signal) if place.contains_key(signal));
            if is_passive || f.op().operands().any(|operand| constraints.unsettled.contains(operand)) {
                constraints.unsettled.insert(f.clone());
            }
        }
        constraints
    }
}

/// The most `X` on a path through the formula.
fn look_ahead(f: &Formula) -> usize {
    let mut steps: Map<&Formula, usize> = Map::default();
    for part in f.subformulas() {
        let own = if let Op::Next(ahead, _) = part.op() { *ahead as usize } else { 0 };
        steps.insert(part, own + part.op().operands().map(|operand| steps[operand]).max().unwrap_or(0));
    }
    steps[f]
}

/// The draft with all its outputs decided.
pub fn fit(setting: &Setting, bench: &Bench, constraints: &Constraints, draft: &Draft) -> Result<Draft, Misfit> {
    let active: Vec<_> = draft.choices.iter().filter(|(output, _)| setting.active.contains(output)).collect();
    let mut furthest = Misfit::Early;
    for combination in combinations(&active.iter().map(|(_, choices)| choices.len()).collect::<Vec<_>>()) {
        let mut draft = draft.clone();
        active.iter().zip(combination).for_each(|((output, choices), index)| draft.decide(*output, choices[index], 0));
        match fit_passive(setting, bench, constraints, draft) {
            Ok(fitted) => return Ok(fitted),
            Err(misfit) => furthest = furthest.max(misfit),
        }
    }
    Err(furthest)
}

/// Indices into lists of these lengths: the first of each, then all with one other, then the same other for all.
fn combinations(lengths: &[usize]) -> Vec<Vec<usize>> {
    let mut all = vec![vec![0; lengths.len()]];
    all.extend((1..ACTIVE_CHOICES).map(|index| lengths.iter().map(|length| index.min(length - 1)).collect::<Vec<_>>()));
    let mut products = vec![vec![0; lengths.len()]];
    for (place, length) in lengths.iter().enumerate() {
        let varied = |index: usize| products.iter().map(move |it| [&it[..place], &[index], &it[place + 1..]].concat());
        products = (0..ACTIVE_CHOICES.min(*length)).flat_map(varied).collect();
        products.sort_by_key(|combination| combination.iter().sum::<usize>());
        products.truncate(ACTIVE_COMBINATIONS);
    }
    distinct(products.into_iter().chain(all))
}

fn fit_passive(setting: &Setting, bench: &Bench, constraints: &Constraints, mut draft: Draft) -> Result<Draft, Misfit> {
    let open: Map<Signal, Vec<Choice>> = std::mem::take(&mut draft.choices).into_iter().collect();
    let lag = draft.net.lag();
    let mut watched = draft.net.clone();
    let mut watch = |output: &Signal| open[output].iter().map(|choice| (*choice, watched.watch(choice.lit))).collect();
    let choices: Vec<Vec<(Choice, Signal)>> = constraints.passive.iter().map(&mut watch).collect();
    let system = watched.system(setting.spec).ok_or(Misfit::Early)?;
    let solve = |steps: usize, ending: Ending| {
        let waves = bench.run(&system, steps, ending, steps as u64);
        let mut judge = Judge::new(&waves, ending, &constraints.unsettled);
        if waves.valid == 0 || !constraints.settled.iter().all(|conjunct| judge.accepts(conjunct)) {
            return None;
        }
        let tries = TRIES + TRIES_PER_OUTPUT * choices.len();
        let mut search =
            Backjumping { constraints, choices: &choices, waves: &waves, judge, lag, tries, chosen: Vec::new() };
        search.extend().is_ok().then_some(search.chosen)
    };
    let short = (2 * draft.span + constraints.horizon).min(LONGEST_RUN / SPANS);
    let mut chosen = solve(short, Ending::Cut).ok_or(Misfit::Early)?;
    let long = (SPANS * draft.span).saturating_add(4 * constraints.horizon).max(SHORTEST_RUN);
    if long <= LONGEST_RUN {
        chosen = solve(long, Ending::Settled).ok_or(Misfit::Late)?;
    }
    for (output, (choice, delay)) in constraints.passive.iter().zip(chosen) {
        draft.decide(*output, choice, delay);
    }
    Ok(draft)
}

/// Conflict-directed backjumping over the passive outputs, on recorded runs.
struct Backjumping<'a> {
    constraints: &'a Constraints,
    /// For each passive output, its choices and where they were recorded.
    choices: &'a [Vec<(Choice, Signal)>],
    waves: &'a Waves,
    judge: Judge<'a>,
    lag: usize,
    tries: usize,
    /// With their delays.
    chosen: Vec<(Choice, usize)>,
}

impl Backjumping<'_> {
    /// Chooses for the remaining outputs, or returns the places of the earlier ones that are to blame.
    fn extend(&mut self) -> Result<(), BTreeSet<usize>> {
        let place = self.chosen.len();
        let Some(choices) = self.choices.get(place) else { return Ok(()) };
        let mut blamed = BTreeSet::new();
        for delay in 0..=self.constraints.horizons[place].min(LONGEST_DELAY) {
            for &(choice, recorded) in choices {
                self.tries = self.tries.checked_sub(1).ok_or_else(BTreeSet::new)?;
                let late = std::iter::repeat_n(0, self.lag + delay).chain(self.waves.values[&recorded].iter().copied());
                let values = late.take(self.waves.steps).map(|value| if choice.rest { !value } else { value });
                self.judge.suppose(self.constraints.passive[place], values.collect());
                let mut conjuncts = self.constraints.closing[place].iter();
                if let Some((_, places)) = conjuncts.find(|(conjunct, _)| !self.judge.accepts(conjunct)) {
                    blamed.extend(places);
                    continue;
                }
                self.chosen.push((choice, delay));
                let Err(later) = self.extend() else { return Ok(()) };
                self.chosen.pop();
                if !later.contains(&place) {
                    return Err(later);
                }
                blamed.extend(later);
            }
        }
        blamed.remove(&place);
        Err(blamed)
    }
}
