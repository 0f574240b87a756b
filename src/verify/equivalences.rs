//! Latches that are always equal, opposite or constant: guessed by simulation, and proved by induction (van Eijk).

use fastrand::Rng;

use super::cone::Extract;
use super::random::word;
use crate::circuit::{Circuit, Lit, Node, Simulation};
use crate::collections::Map;
use crate::run;
use crate::sat::{EVERY_FRAME, LocalSat};

/// Simulation ends after so many steps in a row that tell no latches apart.
const CALM_STEPS: usize = 48;

/// Classes of literals that have been equal so far. Each is false at reset, so the base of the induction holds.
/// It may be stopped at any time, and goes on with the classes that are left.
#[derive(Default)]
pub struct Candidates(Option<Vec<Vec<Lit>>>);

impl Candidates {
    /// Maps latches to an earlier latch or a constant that they equal on every run.
    pub fn proved(&mut self, circuit: &Circuit) -> Map<Lit, Lit> {
        let mut rng = Rng::with_seed(0);
        let classes = self.0.get_or_insert_with(|| simulated(circuit, &mut rng));
        loop {
            let pairs: Vec<(Lit, Lit)> =
                classes.iter().flat_map(|class| class[1..].iter().map(|member| (*member, class[0]))).collect();
            let twin = |&(member, first): &(Lit, Lit)| (member.positive(), first.negated_if(member.is_negated()));
            let equal = pairs.iter().map(twin).collect();
            if !refine(circuit, &equal, &pairs, classes, &mut rng) {
                return equal;
            }
        }
    }
}

fn simulated(circuit: &Circuit, rng: &mut Rng) -> Vec<Vec<Lit>> {
    let changed = circuit.latches().map(|(latch, _, reset)| latch.negated_if(reset));
    let mut classes = vec![[Lit::FALSE].into_iter().chain(changed).collect()];
    let (mut simulation, mut calm) = (Simulation::new(circuit), 0);
    while calm < CALM_STEPS && !classes.is_empty() {
        simulation.step(|_| word(rng));
        calm = if split(&mut classes, |lit| simulation.value(lit)) { 0 } else { calm + 1 };
    }
    classes
}

/// Returns whether `value` told any members of a class apart.
fn split(classes: &mut Vec<Vec<Lit>>, value: impl Fn(Lit) -> u64) -> bool {
    run::spend(classes.iter().map(Vec::len).sum::<usize>() as u64 / 2);
    let is_mixed = |class: &mut Vec<Lit>| class.iter().any(|lit| value(*lit) != value(class[0]));
    let mixed: Vec<Vec<Lit>> = classes.extract_if(.., is_mixed).collect();
    let any = !mixed.is_empty();
    for mut class in mixed {
        class.sort_by_key(|lit| value(*lit));
        classes.extend(class.chunk_by(|a, b| value(*a) == value(*b)).filter(|part| part.len() > 1).map(<[_]>::to_vec));
    }
    any
}

fn next(circuit: &Circuit, lit: Lit) -> Lit {
    if let Node::Latch { next, .. } = circuit.node(lit) { next.negated_if(lit.is_negated()) } else { lit }
}

/// Splits the classes by steps that begin where they hold. Returns false if no such step breaks one of `pairs`.
fn refine(
    circuit: &Circuit,
    equal: &Map<Lit, Lit>,
    pairs: &[(Lit, Lit)],
    classes: &mut Vec<Vec<Lit>>,
    rng: &mut Rng,
) -> bool {
    let merged = Extract::new(circuit, classes.iter().flatten().map(|lit| next(circuit, *lit)), equal);
    let later = |lit: Lit| merged.of(next(circuit, lit));
    let mut sat = LocalSat::new(merged.circuit.clone());
    let (mut values, mut is_broken) = (vec![0; merged.circuit.nodes().len()], false);
    let of = |values: &[u64], lit: Lit| if lit.is_negated() { !values[lit.index()] } else { values[lit.index()] };
    for (a, b) in pairs.iter().map(|(a, b)| (later(*a), later(*b))) {
        let is_told_apart = is_broken && of(&values, a) != of(&values, b);
        if a == b || is_told_apart || !(sat.solve(EVERY_FRAME, &[a, !b], &[]) || sat.solve(EVERY_FRAME, &[!a, b], &[]))
        {
            continue;
        }
        // What the model leaves open is random, so that one step splits many classes.
        for (lit, node) in merged.circuit.nodes().skip(1) {
            values[lit.index()] = match node {
                Node::And(a, b) => of(&values, a) & of(&values, b),
                _ => sat.value(lit).map_or_else(|| word(rng), |value| if value { u64::MAX } else { 0 }),
            };
        }
        run::spend(values.len() as u64 / 4);
        split(classes, |lit| of(&values, later(lit)));
        is_broken = true;
    }
    is_broken
}
