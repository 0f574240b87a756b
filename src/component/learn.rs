//! Getting a process the streams that its game needs.

use super::wiring::Wiring;
use crate::collections::distinct;
use crate::ltl::Signal;

/// What the wires carry.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Preference {
    /// For another's output, the signals that it was computed from. They come a step sooner, and are often fewer.
    Causes,
    /// The output itself.
    Effects,
    /// For a family of inputs, whether all are high.
    Conjunctions,
    /// Whether any is.
    Disjunctions,
}

impl Wiring<'_> {
    /// Does what it can. The signals that the process still lacks stay hidden from it.
    pub fn learn(&mut self, process: usize, wanted: &[Signal], preference: Preference) {
        self.recompute(process, wanted);
        let (decided, open): (Vec<Signal>, Vec<Signal>) =
            self.lacking(process, wanted).into_iter().partition(|signal| self.is_decided(*signal));
        if preference == Preference::Causes && !decided.is_empty() {
            let causes = self.causes(process, &decided);
            self.fetch(process, &[open, causes.clone()].concat());
            self.invert(process, &self.lacking(process, &causes));
            self.recompute(process, wanted);
        }
        self.fetch(process, wanted);
        self.invert(process, &self.lacking(process, wanted));
    }

    fn lacking(&self, process: usize, wanted: &[Signal]) -> Vec<Signal> {
        distinct(wanted.iter().copied().filter(|signal| !self.knows(process, *signal)))
    }

    /// Learns those of `wanted` that follow from what the process has.
    pub fn recompute(&mut self, process: usize, wanted: &[Signal]) {
        let mut lacking = self.lacking(process, wanted);
        lacking.retain(|signal| self.is_decided(*signal));
        if !lacking.is_empty() {
            for (signal, stream) in self.copy(process, self.others(process, &lacking)) {
                self.add_stream(process, signal, stream);
            }
        }
    }

    /// Has `wanted` forwarded: as they are if the wires suffice, and else as classes.
    fn fetch(&mut self, process: usize, wanted: &[Signal]) {
        let lacking = self.lacking(process, wanted);
        if self.ways(&lacking, process).len() < lacking.len() {
            for source in 0..self.spec.processes.len() {
                let mut own = self.lacking(process, &lacking);
                own.retain(|it| self.spec.writer(*it).is_none() && self.spec.processes[source].reads.contains(it));
                let fitting = self.ways(&own, process).len();
                if 0 < fitting && fitting < own.len() {
                    self.send_classes(source, &own, process);
                }
            }
        }
        for (signal, way) in self.ways(&self.lacking(process, wanted), process) {
            self.forward(signal, &way);
        }
    }
}
