//! The architecture spread out over time: which slot can influence which, and the fewest wire slots between two sets.

use super::prefix::Slot;
use crate::collections::Set;
use crate::ltl::Signal;
use crate::run;
use crate::spec::{Semantics, Spec};

const UNLIMITED: u32 = u32::MAX / 2;

/// A slot is an edge, from the node where it is written to the node where it is read. A process has a node for what it
/// knows after each step.
pub struct Network {
    signals: usize,
    slots: usize,
    /// Edge `e ^ 1` is the reverse of edge `e`. Slot `i` is edge `2 i`, from node `2 i` to node `2 i + 1`.
    heads: Vec<usize>,
    leaving: Vec<Vec<usize>>,
    wires: Set<Signal>,
}

impl Network {
    pub fn new(spec: &Spec, steps: usize) -> Network {
        let (signals, processes) = (spec.signals.len(), spec.processes.len());
        let (slots, delay) = (signals * steps, usize::from(spec.semantics == Semantics::Moore));
        run::spend(slots as u64);
        let reads = spec.processes.iter().flat_map(|process| &process.reads);
        let wires = reads.copied().filter(|signal| spec.writer(*signal).is_some()).collect();
        let leaving = vec![Vec::new(); 2 * slots + processes * steps];
        let mut network = Network { signals, slots, heads: Vec::new(), leaving, wires };
        (0..slots).for_each(|slot| network.connect(2 * slot, 2 * slot + 1));
        for (step, (index, process)) in (0..steps).flat_map(|t| spec.processes.iter().enumerate().map(move |p| (t, p)))
        {
            let knows = 2 * slots + step * processes + index;
            for &signal in &process.reads {
                network.connect(network.written(Slot { step, signal }) + 1, knows);
            }
            for &signal in process.writes.iter().filter(|_| step + delay < steps) {
                network.connect(knows, network.written(Slot { step: step + delay, signal }));
            }
            if step + 1 < steps {
                network.connect(knows, knows + processes);
            }
        }
        network
    }

    fn connect(&mut self, from: usize, to: usize) {
        run::spend(4);
        self.leaving[from].push(self.heads.len());
        self.leaving[to].push(self.heads.len() + 1);
        self.heads.extend([to, from]);
    }

    fn written(&self, slot: Slot) -> usize {
        2 * (slot.step * self.signals + slot.signal.index())
    }

    fn slot(&self, index: usize) -> Slot {
        Slot { step: index / self.signals, signal: Signal((index % self.signals) as u32) }
    }

    /// For each node, whether the `open` edges lead to it from `starts`.
    fn search(&self, starts: &[Slot], open: impl Fn(usize) -> bool) -> Vec<bool> {
        run::spend(self.heads.len() as u64 / 8);
        let mut entered = vec![false; self.leaving.len()];
        let mut todo: Vec<usize> = starts.iter().map(|slot| self.written(*slot)).collect();
        while let Some(node) = todo.pop() {
            if !std::mem::replace(&mut entered[node], true) {
                todo.extend(self.leaving[node].iter().filter(|edge| open(**edge)).map(|edge| self.heads[*edge]));
            }
        }
        entered
    }

    fn related(&self, starts: &[Slot], direction: usize) -> Set<Slot> {
        let entered = self.search(starts, |edge| edge % 2 == direction);
        (0..self.slots).filter(|index| entered[2 * index]).map(|index| self.slot(index)).collect()
    }

    /// The slots that `sources` can influence, themselves included.
    pub fn after(&self, sources: &[Slot]) -> Set<Slot> {
        self.related(sources, 0)
    }

    /// The slots that can influence `targets`, themselves included.
    pub fn before(&self, targets: &[Slot]) -> Set<Slot> {
        self.related(targets, 1)
    }

    /// Wire slots of least total `cost` that every path from `sources` to `targets` crosses (Ford and Fulkerson).
    /// No path may do without wires.
    pub fn cut(&self, sources: &[Slot], targets: &[Slot], cost: impl Fn(Signal) -> u32) -> Vec<Slot> {
        let capacity = |edge: usize| match self.slot(edge / 2).signal {
            _ if edge % 2 == 1 => 0,
            signal if edge / 2 < self.slots && self.wires.contains(&signal) => cost(signal),
            _ => UNLIMITED,
        };
        let mut room: Vec<u32> = (0..self.heads.len()).map(capacity).collect();
        let ends: Set<usize> = targets.iter().map(|slot| self.written(*slot) + 1).collect();
        loop {
            let entered = self.search(sources, |edge| room[edge] > 0);
            if !ends.iter().any(|node| entered[*node]) {
                let crossed = |index: &usize| entered[2 * index] && !entered[2 * index + 1];
                return (0..self.slots).filter(crossed).map(|index| self.slot(index)).collect();
            }
            // The searches of one round share their dead ends, so a round finds many paths for the price of one.
            let mut closed = vec![false; self.leaving.len()];
            for source in sources {
                let path = self.path(self.written(*source), &ends, &room, &mut closed);
                let amount = path.iter().map(|edge| room[*edge]).min().unwrap_or(0);
                for edge in path {
                    room[edge] -= amount;
                    room[edge ^ 1] += amount;
                    closed[self.heads[edge]] = false;
                }
            }
        }
    }

    /// Edges with room from `start` to one of the `ends`, or none. It avoids `closed` nodes, and closes those it enters.
    fn path(&self, start: usize, ends: &Set<usize>, room: &[u32], closed: &mut [bool]) -> Vec<usize> {
        let mut path: Vec<usize> = Vec::new();
        loop {
            let node = path.last().map_or(start, |edge| self.heads[*edge]);
            if ends.contains(&node) {
                return path;
            }
            closed[node] = true;
            run::spend(1 + self.leaving[node].len() as u64 / 16);
            match self.leaving[node].iter().find(|edge| room[**edge] > 0 && !closed[self.heads[**edge]]) {
                Some(edge) => path.push(*edge),
                None if path.pop().is_none() => return path,
                None => {}
            }
        }
    }
}
