//! Which inputs a latch really hears from. Structure cannot tell where flags share a wire in time slots.

use std::hash::BuildHasher;

use crate::circuit::{Circuit, Lit, Node};
use crate::collections::{Map, Set};
use crate::run;

/// The simulation ends after visiting this many nodes, even if it has not yet come round.
const MOST_VISITS: usize = 1 << 24;
/// Sources are few if they lie among this many neighbouring inputs, and among at most an eighth of all.
const NARROW: usize = 4;

/// A constant, or the first and last place among the inputs that a value may depend on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Value {
    Known(bool),
    From(u32, u32),
}

impl Value {
    fn and(self, other: Value) -> Value {
        match (self, other) {
            (Value::Known(true), value) | (value, Value::Known(true)) => value,
            (Value::From(a, b), Value::From(c, d)) => Value::From(a.min(c), b.max(d)),
            _ => Value::Known(false),
        }
    }
}

/// `order`, with each latch that hears from only a few neighbouring inputs moved behind the last of them. Whatever
/// reads only neighbours among those, or is read only by them, follows: a chain of processes stays a chain.
pub fn beside_sources(circuit: &Circuit, order: Vec<Lit>) -> Vec<Lit> {
    let inputs: Vec<Lit> = order.iter().copied().filter(|lit| matches!(circuit.node(*lit), Node::Input(_))).collect();
    let narrow = NARROW.min(inputs.len() / 8);
    if narrow == 0 {
        return order;
    }
    let is_narrow = |(first, last): &(usize, usize)| last - first < narrow;
    let local = sources(circuit, &inputs).into_iter().filter(|(_, range)| is_narrow(range));
    let mut homes: Map<Lit, usize> =
        local.map(|(latch, (_, last))| (latch, last)).chain(inputs.iter().copied().zip(0..)).collect();
    let reads = |lit: &Lit| match circuit.node(*lit) {
        Node::Latch { next, .. } => (*lit, circuit.leaves([next])),
        _ => (*lit, circuit.leaves([*lit])),
    };
    let reads: Map<Lit, Vec<Lit>> = order.iter().map(reads).collect();
    let mut readers: Map<Lit, Vec<Lit>> = Map::default();
    reads.iter().for_each(|(lit, reads)| reads.iter().for_each(|read| readers.entry(*read).or_default().push(*lit)));
    for links in [reads, readers] {
        let mut homeless: Vec<(Lit, Vec<Lit>)> = links.into_iter().collect();
        loop {
            run::spend(homeless.len() as u64);
            homeless.retain(|(lit, _)| !homes.contains_key(lit));
            let home = |(lit, linked): &(Lit, Vec<Lit>)| {
                let places = linked.iter().filter_map(|other| homes.get(other)).map(|place| (*place, *place));
                Some((*lit, places.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).filter(is_narrow)?.1))
            };
            let found: Vec<(Lit, usize)> = homeless.iter().filter_map(home).collect();
            if found.is_empty() {
                break;
            }
            homes.extend(found);
        }
    }
    let (mut followers, mut rest) = (Map::<Lit, Vec<Lit>>::default(), Vec::new());
    for lit in order {
        let home = homes.get(&lit).map(|place| inputs[*place]).filter(|input| *input != lit);
        home.map_or(&mut rest, |input| followers.entry(input).or_default()).push(lit);
    }
    rest.into_iter().flat_map(|lit| [lit].into_iter().chain(followers.remove(&lit).unwrap_or_default())).collect()
}

/// Runs the circuit with real clocks and unknown inputs, and gathers the sources of each latch over all steps.
fn sources(circuit: &Circuit, inputs: &[Lit]) -> Map<Lit, (usize, usize)> {
    let latches: Vec<(Lit, Lit, bool)> = circuit.latches().collect();
    let mut values = vec![Value::Known(false); circuit.nodes().len()];
    (0..).zip(inputs).for_each(|(place, input)| values[input.index()] = Value::From(place, place));
    let of = |values: &[Value], lit: Lit| match values[lit.index()] {
        Value::Known(value) => Value::Known(value != lit.is_negated()),
        unknown => unknown,
    };
    let mut state: Vec<Value> = latches.iter().map(|(_, _, reset)| Value::Known(*reset)).collect();
    let (mut sources, mut seen) = (vec![Value::Known(true); latches.len()], Set::default());
    while seen.len() * values.len() < MOST_VISITS && seen.insert(rustc_hash::FxBuildHasher.hash_one(&state)) {
        run::check();
        for (((latch, ..), value), all) in latches.iter().zip(&state).zip(&mut sources) {
            values[latch.index()] = *value;
            *all = if let Value::From(..) = value { all.and(*value) } else { *all };
        }
        for (lit, node) in circuit.nodes() {
            if let Node::And(a, b) = node {
                values[lit.index()] = of(&values, a).and(of(&values, b));
            }
        }
        state = latches.iter().map(|(_, next, _)| of(&values, *next)).collect();
    }
    let range = |value| if let Value::From(first, last) = value { Some((first as usize, last as usize)) } else { None };
    latches.iter().zip(sources).filter_map(|((latch, ..), all)| Some((*latch, range(all)?))).collect()
}
