//! The architecture spread out over time: which slot can influence which, and the fewest wire slots between two sets.

use std::collections::VecDeque;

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

    /// For each node that the `open` edges lead to from `starts`, the edge by which it was first entered, if any.
    fn search(&self, starts: &[Slot], open: impl Fn(usize) -> bool) -> Vec<Option<Option<usize>>> {
        run::spend(self.heads.len() as u64 / 8);
        let mut entered = vec![None; self.leaving.len()];
        let mut queue: VecDeque<usize> = starts.iter().map(|slot| self.written(*slot)).collect();
        queue.iter().for_each(|node| entered[*node] = Some(None));
        while let Some(node) = queue.pop_front() {
            for &edge in self.leaving[node].iter().filter(|edge| open(**edge)) {
                if entered[self.heads[edge]].is_none() {
                    entered[self.heads[edge]] = Some(Some(edge));
                    queue.push_back(self.heads[edge]);
                }
            }
        }
        entered
    }

    fn related(&self, starts: &[Slot], direction: usize) -> Set<Slot> {
        let entered = self.search(starts, |edge| edge % 2 == direction);
        (0..self.slots).filter(|index| entered[2 * index].is_some()).map(|index| self.slot(index)).collect()
    }

    /// The slots that `sources` can influence, themselves included.
    pub fn after(&self, sources: &[Slot]) -> Set<Slot> {
        self.related(sources, 0)
    }

    /// The slots that can influence `targets`, themselves included.
    pub fn before(&self, targets: &[Slot]) -> Set<Slot> {
        self.related(targets, 1)
    }

    /// Wire slots of least total `cost` that every path from `sources` to `targets` crosses (Edmonds and Karp).
    /// No path may do without wires.
    pub fn cut(&self, sources: &[Slot], targets: &[Slot], cost: impl Fn(Signal) -> u32) -> Vec<Slot> {
        let capacity = |edge: usize| match self.slot(edge / 2).signal {
            _ if edge % 2 == 1 => 0,
            signal if edge / 2 < self.slots && self.wires.contains(&signal) => cost(signal),
            _ => UNLIMITED,
        };
        let mut room: Vec<u32> = (0..self.heads.len()).map(capacity).collect();
        loop {
            let entered = self.search(sources, |edge| room[edge] > 0);
            let mut ends = targets.iter().map(|slot| self.written(*slot) + 1).filter(|node| entered[*node].is_some());
            let Some(end) = ends.next() else {
                let crossed = |index: &usize| entered[2 * index].is_some() && entered[2 * index + 1].is_none();
                return (0..self.slots).filter(crossed).map(|index| self.slot(index)).collect();
            };
            let way_in = |node: usize| entered[node].flatten();
            let path: Vec<usize> = std::iter::successors(way_in(end), |edge| way_in(self.heads[edge ^ 1])).collect();
            let amount = path.iter().map(|edge| room[*edge]).min().unwrap_or(0);
            for edge in path {
                room[edge] -= amount;
                room[edge ^ 1] += amount;
            }
        }
    }
}
