//! A closed walk that meets all parties and takes no wire twice, so that each wire tells where the token goes next.

use crate::collections::{Set, shortest_way};
use crate::component::Hop;
use crate::ltl::Signal;
use crate::spec::Spec;

/// The wires that are left, by their writers.
#[derive(Clone)]
struct Wires {
    onward: Vec<Vec<Hop>>,
    taken: Set<Signal>,
}

/// It starts at the first party. To find one is hard in general, so this tries two ways that suit common layouts.
pub fn closed_walk(spec: &Spec, parties: &[usize], is_free: impl Fn(Signal) -> bool) -> Option<Vec<Hop>> {
    let wires = Wires { onward: onward_wires(spec, is_free), taken: Set::default() };
    nearest_first(wires.clone(), parties).or_else(|| by_detours(wires, parties))
}

/// For each process, the free wires that it writes, once for each reader.
pub fn onward_wires(spec: &Spec, is_free: impl Fn(Signal) -> bool) -> Vec<Vec<Hop>> {
    let mut onward = vec![Vec::new(); spec.processes.len()];
    for (to, process) in spec.processes.iter().enumerate() {
        for &wire in process.reads.iter().filter(|wire| is_free(**wire)) {
            spec.writer(wire).into_iter().for_each(|from| onward[from].push(Hop { from, wire, to }));
        }
    }
    onward
}

/// Always goes on to the nearest party not yet met. That suits rings, and wires that many can read.
fn nearest_first(mut wires: Wires, parties: &[usize]) -> Option<Vec<Hop>> {
    let (&start, others) = parties.split_first()?;
    let (mut missing, mut walk, mut here) = (Set::from_iter(others.iter().copied()), Vec::new(), start);
    while !missing.is_empty() {
        walk.extend(wires.take_way(here, |process| missing.contains(&process))?);
        here = walk.last()?.to;
        missing.remove(&here);
    }
    walk.extend(wires.take_way(here, |process| process == start)?);
    Some(walk)
}

/// Adds a round trip to each party not yet met. That suits any graph with a wire each way on every edge.
fn by_detours(mut wires: Wires, parties: &[usize]) -> Option<Vec<Hop>> {
    let (mut met, mut walk) = (Set::from_iter([*parties.first()?]), Vec::<Hop>::new());
    for &party in parties {
        if !met.contains(&party) {
            let back = wires.take_way(party, |process| met.contains(&process))?;
            let fork = back.last()?.to;
            let detour = [wires.take_way(fork, |process| process == party)?, back].concat();
            met.extend(detour.iter().map(|hop| hop.to));
            let place = walk.iter().position(|hop| hop.from == fork).unwrap_or(0);
            walk.splice(place..place, detour);
        }
    }
    Some(walk)
}

impl Wires {
    /// A shortest way to a process that is `wanted`. Its wires are then taken.
    fn take_way(&mut self, start: usize, wanted: impl Fn(usize) -> bool) -> Option<Vec<Hop>> {
        let onward = |from: usize| self.onward[from].iter().filter(|hop| !self.taken.contains(&hop.wire));
        let way = shortest_way(start, |from| onward(from).map(|hop| (*hop, hop.to)), wanted)?;
        self.taken.extend(way.iter().map(|hop| hop.wire));
        Some(way)
    }
}
