//! Listing every reachable state with every input, 64 steps at a time.
//!
//! It suits a circuit with few inputs and much logic, such as an environment's strategy. BDDs would describe that logic
//! in all the states that are never reached.

use bitvec::vec::BitVec;

use super::cone::Extract;
use super::cycles::has_fair_cycle;
use super::product::{Product, Query};
use super::prover::{LEAD, Lemmas, Outcome, Progress, Prover};
use crate::circuit::{Lit, Node, Simulation};
use crate::collections::{Map, distinct};
use crate::run;
use crate::symbolic::independent;

/// Each state has a step for every letter, so each input doubles the work.
const MOST_INPUTS: usize = 12;
/// The most words that a graph may hold.
const ROOM: usize = 1 << 23;
const LANES: usize = 64;
/// A graph with more batches than this may well never close, and gets no more than its share.
const FEW_BATCHES: usize = 1 << 14;

/// Whether listing is likely to be quicker than BDDs: there are few inputs, and many gates in all and for each latch.
pub fn suits(product: &Product) -> bool {
    let gates = product.circuit.gate_count();
    free_inputs(product) <= MOST_INPUTS / 2 && gates >= 300.max(4 * product.circuit.latches().count())
}

/// The inputs that are no guesses.
fn free_inputs(product: &Product) -> usize {
    product.circuit.inputs().filter(|(signal, _)| signal.index() < product.signals).count()
}

pub struct Listing<'a> {
    product: &'a Product,
    /// Marks the nodes that no guess influences. `None` if there are too many inputs in any case.
    without_guess: Option<BitVec>,
    /// One graph serves all queries that need no guess.
    together: Option<Graph>,
    alone: Progress<'a, Graph>,
    /// The most that it may ask for, and what the graph in hand is worth.
    most_lead: u64,
    lead: u64,
}

impl<'a> Listing<'a> {
    pub fn new(product: &'a Product) -> Listing<'a> {
        let Product { circuit, signals, .. } = product;
        let is_guess = |lit: Lit| matches!(circuit.node(lit), Node::Input(signal) if signal.index() >= *signals);
        let without_guess = (free_inputs(product) <= MOST_INPUTS).then(|| independent(circuit, is_guess));
        let most_lead = if suits(product) { LEAD } else { 1 };
        Listing { product, without_guess, together: None, alone: Progress::default(), most_lead, lead: 1 }
    }
}

impl<'a> Prover<'a> for Listing<'a> {
    fn decide(&mut self, query: &'a Query, lemmas: &mut Lemmas) -> Outcome {
        let Listing { product, without_guess, together, alone, most_lead, lead } = self;
        let Some(without_guess) = without_guess else { return Outcome::Pass };
        let needs_no_guess = |query: &&Query| query.lits().all(|lit| without_guess[lit.index()]);
        let graph = match needs_no_guess(&query) {
            true => together.get_or_insert_with(|| Graph::new(product, product.queries.iter().filter(needs_no_guess))),
            false => alone.on(query, lemmas, || Graph::new(product, [query].into_iter())),
        };
        let is_complete = graph.finish(|graph| *lead = graph.lead().min(*most_lead));
        if is_complete && !graph.has_run(query) { Outcome::NoRun } else { Outcome::Pass }
    }

    fn lead(&self) -> u64 {
        self.lead
    }
}

/// Up to 64 steps in a row. Step number `n` leaves state `n >> inputs`, on the letter in the low bits of `n`.
struct Batch {
    first: usize,
    /// The lanes whose step meets the graph's conditions, and where each of those leads.
    taken: u64,
    targets: [u32; LANES],
    /// The lanes in which each watched literal holds.
    values: Vec<u64>,
}

/// It may be stopped at any time, and goes on with its next batch.
struct Graph {
    extract: Extract,
    inputs: usize,
    /// What all its queries ask of every step.
    conditions: Vec<Lit>,
    /// The queries' literals, and each one's place among them.
    watched: Vec<Lit>,
    places: Map<Lit, usize>,
    /// The latches of each state, 64 to a word.
    states: Vec<Box<[u64]>>,
    numbers: Map<Box<[u64]>, u32>,
    batches: Vec<Batch>,
    steps: usize,
}

fn lanes(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        lane
    })
}

/// Packs the values that `latches` have in one `lane`.
fn pack(latches: &[u64], lane: usize, state: &mut Vec<u64>) {
    let word = |chunk: &[u64]| chunk.iter().enumerate().fold(0, |word, (bit, it)| word | (it >> lane & 1) << bit);
    state.clear();
    state.extend(latches.chunks(LANES).map(word));
}

impl Graph {
    fn new<'a>(product: &Product, queries: impl Iterator<Item = &'a Query> + Clone) -> Graph {
        let lits = distinct(queries.clone().flat_map(Query::lits));
        let extract = Extract::new(&product.circuit, lits.iter().copied(), &Map::default());
        let conditions = match Vec::from_iter(queries)[..] {
            [only] => &only.always,
            _ => &product.shared,
        };
        let mut initial = Vec::new();
        pack(Simulation::new(&extract.circuit).state(), 0, &mut initial);
        Graph {
            inputs: extract.circuit.inputs().count(),
            conditions: conditions.iter().map(|lit| extract.of(*lit)).collect(),
            watched: lits.iter().map(|lit| extract.of(*lit)).collect(),
            places: lits.into_iter().zip(0..).collect(),
            states: vec![initial.as_slice().into()],
            numbers: Map::from_iter([(initial.into(), 0)]),
            batches: Vec::new(),
            steps: 0,
            extract,
        }
    }

    /// A small graph is about to close once it has left most of the states that it knows.
    fn lead(&self) -> u64 {
        match 2 * self.steps > self.states.len() << self.inputs {
            _ if self.batches.len() > FEW_BATCHES => 1,
            true => LEAD,
            false => LEAD / 6,
        }
    }

    /// Whether all steps could be taken. It may be stopped after any call of `on_progress`.
    fn finish(&mut self, mut on_progress: impl FnMut(&Graph)) -> bool {
        let latches = self.extract.circuit.latches().count();
        while self.inputs <= MOST_INPUTS && self.words() <= ROOM {
            on_progress(self);
            let all = self.states.len() << self.inputs;
            if self.steps == all {
                return true;
            }
            self.take(LANES.min(all - self.steps), latches);
        }
        false
    }

    fn words(&self) -> usize {
        self.batches.len() * (LANES / 2 + self.watched.len()) + self.states.len() * (8 + 2 * self.states[0].len())
    }

    /// Takes the next `count` steps.
    fn take(&mut self, count: usize, latches: usize) {
        run::spend((count * (32 + latches)) as u64 / 32);
        let (first, mut now) = (self.steps, vec![0; latches]);
        for lane in 0..count {
            let state = &self.states[(first + lane) >> self.inputs];
            now.iter_mut()
                .enumerate()
                .for_each(|(at, latch)| *latch |= (state[at / LANES] >> (at % LANES) & 1) << lane);
        }
        let column = |bit: usize| (0..count).fold(0, |word, lane| word | ((first + lane) as u64 >> bit & 1) << lane);
        let mut columns = (0..self.inputs).map(column);
        let mut simulation = Simulation::from_state(&self.extract.circuit, now);
        simulation.step(|_| columns.next().expect("there is a column for each input"));

        let in_use = u64::MAX >> (LANES - count);
        let taken = self.conditions.iter().fold(in_use, |lanes, lit| lanes & simulation.value(*lit));
        let (mut targets, mut next) = ([0; LANES], Vec::new());
        for lane in lanes(taken) {
            pack(simulation.state(), lane, &mut next);
            targets[lane] = self.numbers.get(next.as_slice()).copied().unwrap_or_else(|| {
                let number = self.states.len() as u32;
                self.states.push(next.as_slice().into());
                self.numbers.insert(next.as_slice().into(), number);
                number
            });
        }
        let values = self.watched.iter().map(|lit| simulation.value(*lit)).collect();
        self.batches.push(Batch { first, taken, targets, values });
        self.steps += count;
    }

    fn places_of<'a>(&self, lits: impl IntoIterator<Item = &'a Lit>) -> Vec<usize> {
        lits.into_iter().map(|lit| self.places[lit]).collect()
    }

    /// The steps on which the watched literals at all these `places` hold, sorted by their source.
    fn edges(&self, places: &[usize]) -> Vec<(usize, usize, (&Batch, usize))> {
        run::spend((self.batches.len() * places.len()) as u64 / 8);
        let mut edges = Vec::new();
        for batch in &self.batches {
            let kept = places.iter().fold(batch.taken, |lanes, place| lanes & batch.values[*place]);
            let edge = |lane| ((batch.first + lane) >> self.inputs, batch.targets[lane] as usize, (batch, lane));
            edges.extend(lanes(kept).map(edge));
        }
        edges
    }

    /// Marks the states that are reached by steps on which the watched literals at all these `places` hold.
    fn reached(&self, places: &[usize]) -> BitVec {
        let edges = self.edges(places);
        run::spend(edges.len() as u64 / 4);
        let (mut reached, mut open) = (BitVec::repeat(false, self.states.len()), vec![0]);
        while let Some(state) = open.pop() {
            if !reached.replace(state, true) {
                let leaving = edges[edges.partition_point(|edge| edge.0 < state)..].iter();
                open.extend(leaving.take_while(|edge| edge.0 == state).map(|edge| edge.1));
            }
        }
        reached
    }

    fn has_run(&self, query: &Query) -> bool {
        let mut edges = self.edges(&self.places_of(query.always.iter().chain(&query.finally)));
        if !edges.is_empty() && query.always.len() > self.conditions.len() {
            let reached = self.reached(&self.places_of(&query.always));
            edges.retain(|(from, ..)| reached[*from]);
        }
        let meets = |(batch, lane): &(&Batch, usize), place: &usize| batch.values[*place] >> lane & 1 == 1;
        has_fair_cycle(self.states.len(), &edges, &self.places_of(&query.often), meets)
    }
}
