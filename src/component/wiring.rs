//! A design under construction: the circuits so far, the streams that each process has, and the wires still free.

use super::Duties;
use crate::circuit::{Circuit, Lit, Node, compose};
use crate::collections::{Map, Set, shortest_way};
use crate::ltl::Signal;
use crate::spec::{Process, Semantics, Spec};

/// At each step, `lit` is what a signal was `lag` steps before, and false until it has a value.
#[derive(Clone, Copy)]
pub struct Stream {
    pub lit: Lit,
    pub lag: u32,
}

/// One wire on the way of a stream.
#[derive(Clone, Copy)]
pub struct Hop {
    pub from: usize,
    pub wire: Signal,
    pub to: usize,
}

/// What a wire was given to carry.
#[derive(Clone)]
pub struct Carried {
    pub hop: Hop,
    pub what: String,
    pub about: Vec<Signal>,
    /// How many steps old that is on the wire.
    pub lag: u32,
}

#[derive(Clone)]
pub struct Wiring<'a> {
    pub spec: &'a Spec,
    pub duties: &'a Duties,
    /// A circuit reads its own outputs as inputs, until [`Wiring::finish`].
    pub circuits: Vec<Circuit>,
    streams: Vec<Map<Signal, Stream>>,
    decided: Set<Signal>,
    readers: Map<Signal, Vec<usize>>,
    pub carried: Vec<Carried>,
    /// For some inputs, the summary that games take in their place.
    pub(super) stand_ins: Map<Signal, Signal>,
    /// The signals that stand for bits of a code, past the game's own: what each is, and about which signals.
    code_bits: Vec<(String, Vec<Signal>)>,
}

impl<'a> Wiring<'a> {
    pub fn new(spec: &'a Spec, duties: &'a Duties) -> Wiring<'a> {
        let defined = |process: usize| duties.definitions.of_process(spec, process);
        let start = |(index, process): (usize, &Process)| process.given.clone().unwrap_or_else(|| defined(index));
        let mut circuits: Vec<Circuit> = spec.processes.iter().enumerate().map(start).collect();
        let decided = circuits.iter().chain([&duties.world]).flat_map(|it| &it.outputs).map(|it| it.0).collect();
        let (mut streams, mut readers) = (Vec::new(), Map::<Signal, Vec<usize>>::default());
        for (index, (process, circuit)) in spec.processes.iter().zip(&mut circuits).enumerate() {
            let seen = process.reads.iter().chain(&process.writes);
            streams.push(seen.map(|signal| (*signal, Stream { lit: circuit.input(*signal), lag: 0 })).collect());
            process.reads.iter().for_each(|signal| readers.entry(*signal).or_default().push(index));
        }
        let (carried, stand_ins, code_bits) = Default::default();
        Wiring { spec, duties, circuits, streams, decided, readers, carried, stand_ins, code_bits }
    }

    pub fn stream(&self, process: usize, signal: Signal) -> Option<Stream> {
        self.streams[process].get(&signal).copied()
    }

    pub fn knows(&self, process: usize, signal: Signal) -> bool {
        self.streams[process].contains_key(&signal)
    }

    /// The earlier of two streams is kept.
    pub fn add_stream(&mut self, process: usize, signal: Signal, stream: Stream) {
        let known = self.streams[process].entry(signal).or_insert(stream);
        if stream.lag < known.lag {
            *known = stream;
        }
    }

    /// The stream of `signal`, held back until it is `lag` steps late.
    pub fn late(&mut self, process: usize, signal: Signal, lag: u32) -> Lit {
        let stream = self.streams[process][&signal];
        self.circuits[process].delayed(stream.lit, (lag - stream.lag) as usize)
    }

    pub fn is_decided(&self, signal: Signal) -> bool {
        self.decided.contains(&signal)
    }

    pub fn decide(&mut self, process: usize, output: Signal, lit: Lit) {
        self.circuits[process].outputs.push((output, lit));
        self.decided.insert(output);
    }

    /// Keeps a wire from being used for anything else.
    pub fn reserve(&mut self, wire: Signal) {
        self.decided.insert(wire);
    }

    pub fn new_code_bit(&mut self, what: String, about: Vec<Signal>) -> Signal {
        self.code_bits.push((what, about));
        Signal((self.spec.signals.len() + self.code_bits.len() - 1) as u32)
    }

    pub(super) fn free_wires_into(&self, to: usize) -> impl Iterator<Item = Hop> {
        let wires =
            self.spec.processes[to].reads.iter().filter(|it| self.duties.is_free(**it) && !self.is_decided(**it));
        wires.filter_map(move |&wire| Some(Hop { from: self.spec.writer(wire)?, wire, to }))
    }

    /// A shortest way to `target` from a process that `is_source`, over free wires that are not `taken`.
    pub fn way(&self, is_source: impl Fn(usize) -> bool, target: usize, taken: &Set<Signal>) -> Option<Vec<Hop>> {
        let into =
            |to: usize| self.free_wires_into(to).filter(|hop| !taken.contains(&hop.wire)).map(|it| (it, it.from));
        let mut way = shortest_way(target, into, |it| is_source(it) && self.spec.processes[it].given.is_none())?;
        way.reverse();
        Some(way)
    }

    /// Ways for as many of the `signals` as the wires can take together.
    pub fn ways(&self, signals: &[Signal], target: usize) -> Vec<(Signal, Vec<Hop>)> {
        let mut taken = Set::default();
        let way = |signal: &Signal| {
            let way = self.way(|process| self.knows(process, *signal), target, &taken)?;
            taken.extend(way.iter().map(|hop| hop.wire));
            Some((*signal, way))
        };
        signals.iter().filter_map(way).collect()
    }

    /// Each wire on the way repeats the signal, and all who read one learn it.
    pub fn forward(&mut self, signal: Signal, way: &[Hop]) {
        for &hop in way {
            let stream = self.streams[hop.from][&signal];
            let lag = stream.lag + u32::from(self.must_wait(hop.from, stream.lit));
            let lit = self.late(hop.from, signal, lag);
            self.decide(hop.from, hop.wire, lit);
            for reader in self.readers[&hop.wire].clone() {
                self.add_stream(reader, signal, Stream { lag, ..self.streams[reader][&hop.wire] });
            }
            let (what, about) = match signal.index().checked_sub(self.spec.signals.len()) {
                Some(index) => self.code_bits[index].clone(),
                None => (format!("the value of {}", self.spec.name(signal)), vec![signal]),
            };
            self.carried.push(Carried { hop, what, about, lag });
        }
    }

    /// Whether an output of the process can show `lit` only at the next step.
    fn must_wait(&self, process: usize, lit: Lit) -> bool {
        let circuit = &self.circuits[process];
        let is_read =
            |leaf: &Lit| matches!(circuit.node(*leaf), Node::Input(it) if self.spec.writer(it) != Some(process));
        self.spec.semantics == Semantics::Moore && circuit.leaves([lit]).iter().any(is_read)
    }

    /// The circuits, in which each output that nothing has decided is false.
    pub fn finish(&self) -> Vec<Circuit> {
        let finish = |(process, circuit): (&Process, &Circuit)| {
            let circuit = circuit.clone().writing(&process.writes);
            process.given.clone().unwrap_or_else(|| compose([&circuit]).unwrap_or(circuit))
        };
        self.spec.processes.iter().zip(&self.circuits).map(finish).collect()
    }
}
