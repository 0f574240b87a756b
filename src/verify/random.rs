//! Random simulation: 64 lassos of inputs at once, against all queries. It proves nothing, and finds most faults first.

use fastrand::Rng;

use super::product::letter;
use super::product::{Product, Query};
use super::prover::{Lemmas, Outcome, Prover};
use crate::circuit::{Circuit, Lit, Simulation};
use crate::collections::{Map, distinct};
use crate::ltl::{Lasso, Signal};
use crate::run;

/// After so many rounds, the runs are too long to be read, and other methods have had time enough.
const ROUNDS: usize = 120;

/// The values of one input in 64 runs. In some of them it is nearly always low, and in some nearly always high.
pub fn word(rng: &mut Rng) -> u64 {
    let [a, b, c, d] = [(); 4].map(|()| rng.u64(..));
    const LANES: u64 = 0x0101_0101_0101_0101;
    let rare = a & b & (c | LANES) & (d | LANES);
    let often = a | b | c | d;
    (rare & (LANES * 0b111)) | (a & (LANES * 0b11_1000)) | (often & (LANES * 0b1100_0000))
}

pub struct Random<'a> {
    product: &'a Product,
    round: usize,
    found: Option<(&'a Query, Lasso)>,
}

impl<'a> Random<'a> {
    pub fn new(product: &'a Product) -> Random<'a> {
        Random { product, round: 0, found: None }
    }
}

impl<'a> Prover<'a> for Random<'a> {
    fn decide(&mut self, _: &'a Query, _: &mut Lemmas) -> Outcome {
        let Product { circuit, queries, .. } = self.product;
        while self.found.is_none() && self.round < ROUNDS {
            let lassos = Lassos::random(circuit, self.round);
            let fair = fair_lanes(circuit, queries, &lassos);
            let found = queries.iter().zip(fair).find(|(_, lanes)| *lanes != 0);
            self.found = found.map(|(query, lanes)| (query, lassos.lane(lanes.trailing_zeros())));
            self.round += 1;
        }
        if self.found.is_some() { Outcome::Run } else { Outcome::Pass }
    }

    fn run(&mut self) -> Lasso {
        let (query, lasso) = self.found.take().expect("a run was found");
        quietened(&self.product.circuit, query, lasso)
    }
}

/// 64 lassos of one shape.
struct Lassos {
    /// By step and input.
    words: Vec<Vec<u64>>,
    places: Map<Signal, usize>,
    loop_start: usize,
    /// How often the loop is taken before the state is expected to recur, and then at most until it does.
    laps: usize,
}

impl Lassos {
    /// Later rounds are longer.
    fn random(circuit: &Circuit, round: usize) -> Lassos {
        let mut rng = Rng::with_seed(round as u64);
        let scale = 2 + round + (1 << (round / 12));
        let (loop_start, period) =
            (rng.usize(1..scale), if round.is_multiple_of(2) { 1 } else { rng.usize(2..=scale) });
        let places: Map<Signal, usize> = circuit.inputs().map(|(signal, _)| signal).zip(0..).collect();
        run::spend((places.len() * (loop_start + period)) as u64 / 4);
        let words = (0..loop_start + period).map(|_| places.iter().map(|_| word(&mut rng)).collect()).collect();
        Lassos { words, places, loop_start, laps: (3 * scale).div_ceil(period).max(2) }
    }

    fn copies(circuit: &Circuit, lasso: &Lasso, laps: usize) -> Lassos {
        let word = |step, signal| if lasso.value(step, signal) { u64::MAX } else { 0 };
        let signals: Vec<Signal> = circuit.inputs().map(|(signal, _)| signal).collect();
        let words = (0..lasso.letters.len()).map(|step| signals.iter().map(|it| word(step, *it)).collect()).collect();
        Lassos { words, places: signals.into_iter().zip(0..).collect(), loop_start: lasso.loop_start, laps }
    }

    fn lane(&self, lane: u32) -> Lasso {
        let high = |words: &Vec<u64>| {
            letter(self.places.iter().filter(|(_, place)| words[**place] >> lane & 1 == 1).map(|(signal, _)| *signal))
        };
        Lasso { letters: self.words.iter().map(high).collect(), loop_start: self.loop_start }
    }
}

/// For each query, lanes whose run is fair. A lane whose state does not recur in time is left out.
fn fair_lanes(circuit: &Circuit, queries: &[Query], lassos: &Lassos) -> Vec<u64> {
    let watch = |lits: fn(&Query) -> &Vec<Lit>, start: u64| -> Vec<(Lit, u64)> {
        distinct(queries.iter().flat_map(lits)).into_iter().map(|lit| (*lit, start)).collect()
    };
    let mut always = watch(|query| &query.always, u64::MAX);
    let mut finally = watch(|query| &query.finally, u64::MAX);
    let mut often = watch(|query| &query.often, 0);
    let mut simulation = Simulation::new(circuit);
    let mut step = |simulation: &mut Simulation<'_>, words: &Vec<u64>| {
        // The simulation asks for the inputs in the order of their places.
        let mut words = words.iter();
        simulation.step(|_| *words.next().expect("there is a word for each input"));
        always.iter_mut().for_each(|(lit, lanes)| *lanes &= simulation.value(*lit));
    };
    let (stem, cycle) = lassos.words.split_at(lassos.loop_start);
    let warm_up = stem.iter().chain(cycle.iter().cycle().take(lassos.laps * cycle.len()));
    warm_up.for_each(|words| step(&mut simulation, words));
    let (anchor, mut closed) = (simulation.state().to_vec(), 0);
    for _ in 0..lassos.laps {
        for words in cycle {
            step(&mut simulation, words);
            finally.iter_mut().for_each(|(lit, lanes)| *lanes &= simulation.value(*lit));
            often.iter_mut().for_each(|(lit, lanes)| *lanes |= simulation.value(*lit));
        }
        closed |= anchor.iter().zip(simulation.state()).fold(u64::MAX, |same, (a, b)| same & !(a ^ b));
        if closed == u64::MAX {
            break;
        }
    }
    let [always, finally, often] = [always, finally, often].map(Map::from_iter);
    let meets = |lits: &[Lit], lanes: &Map<Lit, u64>| lits.iter().fold(closed, |all, lit| all & lanes[lit]);
    let fair =
        |query: &Query| meets(&query.always, &always) & meets(&query.finally, &finally) & meets(&query.often, &often);
    run::spend(queries.iter().map(|query| query.always.len() as u64 + 4).sum());
    queries.iter().map(fair).collect()
}

/// Whether the run on `inputs` is seen to be fair within twice `laps` times round their loop.
pub fn is_fair(circuit: &Circuit, query: &Query, inputs: &Lasso, laps: usize) -> bool {
    fair_lanes(circuit, std::slice::from_ref(query), &Lassos::copies(circuit, inputs, laps))[0] != 0
}

/// A fair run with fewer high inputs, so that a reader sees which ones matter.
fn quietened(circuit: &Circuit, query: &Query, lasso: Lasso) -> Lasso {
    const ATTEMPTS: usize = 6;
    let period = lasso.letters.len() - lasso.loop_start;
    let mut lassos = Lassos::copies(circuit, &lasso, (3 * lasso.letters.len() + 16).div_ceil(period));
    let mut open: Vec<(usize, usize)> = (0..lassos.places.len())
        .flat_map(|place| (0..lassos.words.len()).map(move |step| (step, place)))
        .filter(|(step, place)| lassos.words[*step][*place] != 0)
        .collect();
    for _ in 0..ATTEMPTS {
        // Lane i lowers the first i + 1 shares of the open values. The first share that is needed then stays high.
        let shares: Vec<&[(usize, usize)]> = open.chunks(open.len().div_ceil(64).max(1)).collect();
        for (lane, share) in shares.iter().enumerate() {
            share.iter().for_each(|(step, place)| lassos.words[*step][*place] = (1 << lane) - 1);
        }
        let lowered = fair_lanes(circuit, std::slice::from_ref(query), &lassos)[0].trailing_ones() as usize;
        for (lane, share) in shares.iter().enumerate() {
            let word = if lane < lowered { 0 } else { u64::MAX };
            share.iter().for_each(|(step, place)| lassos.words[*step][*place] = word);
        }
        open = shares.get(lowered + 1..).unwrap_or_default().concat();
        if open.is_empty() {
            break;
        }
    }
    lassos.lane(0)
}
