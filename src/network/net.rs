//! All processes under construction, as one graph. Each gets the part that its outputs depend on.

use std::collections::BTreeMap;

use super::{Ends, Link};
use crate::circuit::{Circuit, Lit, compose};
use crate::collections::Map;
use crate::ltl::Signal;
use crate::spec::Spec;

/// A literal that can be used before it is defined.
#[derive(Clone, Copy)]
pub struct Placeholder {
    signal: Signal,
    pub lit: Lit,
}

/// Logic is written as if outputs could depend on the inputs of their step. Where they may not, the net is
/// `registered`: every output then shows its value one step later.
#[derive(Clone)]
pub struct Net {
    pub gates: Circuit,
    pub registered: bool,
    /// The values of outputs, placeholders and watched literals.
    values: BTreeMap<Signal, Lit>,
    /// The wires that links drive, with all that is put on each.
    drives: BTreeMap<Signal, Lit>,
    next_signal: u32,
    /// The phrases of the adapters that are being built, from the top down.
    phrases: Vec<String>,
    /// What each wire carries, in words.
    pub labels: Vec<(Signal, String)>,
    /// The links that several users share, by their identity.
    shared: Map<usize, (Link, Vec<Placeholder>, Ends)>,
}

impl Net {
    pub fn new(spec: &Spec, registered: bool) -> Net {
        Net {
            gates: Circuit::default(),
            registered,
            values: BTreeMap::new(),
            drives: BTreeMap::new(),
            next_signal: spec.signals.len() as u32,
            phrases: Vec::new(),
            labels: Vec::new(),
            shared: Map::default(),
        }
    }

    /// The steps that an output takes.
    pub fn lag(&self) -> usize {
        self.registered.into()
    }

    /// A signal that the game does not have. The bench drives it at random.
    pub fn fresh(&mut self) -> Signal {
        self.next_signal += 1;
        Signal(self.next_signal - 1)
    }

    /// Makes `lit` visible to the bench.
    pub fn watch(&mut self, lit: Lit) -> Signal {
        let signal = self.fresh();
        self.values.insert(signal, lit);
        signal
    }

    /// It stands for the disjunction of all that it is fed.
    pub fn placeholder(&mut self) -> Placeholder {
        let signal = self.watch(Lit::FALSE);
        Placeholder { signal, lit: self.gates.input(signal) }
    }

    pub fn feed(&mut self, placeholder: Placeholder, lit: Lit) {
        let value = self.gates.or(self.values[&placeholder.signal], lit);
        self.values.insert(placeholder.signal, value);
    }

    /// Sets an output, with no register in between.
    pub fn write(&mut self, output: Signal, lit: Lit) {
        self.values.insert(output, lit);
    }

    pub fn written(&self, output: Signal) -> Option<Lit> {
        self.values.get(&output).copied()
    }

    /// The wire leaves its `idle` level when `lit`, or anything else that drives it, holds.
    pub fn drive(&mut self, wire: Signal, lit: Lit, idle: bool) {
        let before = self.drives.get(&wire).copied().unwrap_or(Lit::FALSE);
        let all = self.gates.or(before, lit);
        self.drives.insert(wire, all);
        let shown = self.gates.delayed(all, self.lag());
        self.write(wire, shown.negated_if(idle));
        if lit != Lit::FALSE {
            self.label(wire);
        }
    }

    /// The wire is `lit`, with no register in between. In a registered net, `lit` must not depend on an input.
    pub fn drive_at_once(&mut self, wire: Signal, lit: Lit) {
        self.write(wire, lit);
        self.label(wire);
    }

    fn label(&mut self, wire: Signal) {
        let label = (wire, self.phrases.join(", "));
        if !self.labels.contains(&label) {
            self.labels.push(label);
        }
    }

    /// Adds `phrase` to the labels of the wires that `build` drives.
    pub fn describing<T>(&mut self, phrase: &str, build: impl FnOnce(&mut Net) -> T) -> T {
        let depth = self.phrases.len();
        self.phrases.extend((!phrase.is_empty()).then(|| phrase.to_owned()));
        let result = build(self);
        self.phrases.truncate(depth);
        result
    }

    /// Like [`Net::describing`], for wires that carry something else than those around them.
    pub fn describing_anew<T>(&mut self, phrase: &str, build: impl FnOnce(&mut Net) -> T) -> T {
        let outer = std::mem::take(&mut self.phrases);
        let result = self.describing(phrase, build);
        self.phrases = outer;
        result
    }

    /// The link is built once, and carries the disjunction of the words of all its users.
    pub fn carry_shared(&mut self, link: &Link, word: &[Lit]) -> Ends {
        if !self.shared.contains_key(&link.identity()) {
            let inputs: Vec<Placeholder> = (0..link.terms.width).map(|_| self.placeholder()).collect();
            let lits: Vec<Lit> = inputs.iter().map(|input| input.lit).collect();
            let ends = self.describing_anew("several links", |net| link.carry(net, &lits));
            self.shared.insert(link.identity(), (link.clone(), inputs, ends));
        }
        // A second copy of the link is built only for the labels.
        let mut scratch = self.clone();
        link.carry(&mut scratch, word);
        self.labels = scratch.labels;
        self.labels.retain(|(_, label)| !label.starts_with("several links"));
        let (_, inputs, ends) = self.shared[&link.identity()].clone();
        inputs.into_iter().zip(word).for_each(|(input, bit)| self.feed(input, *bit));
        ends
    }

    /// The signals that are `kept`, with each connected to its readers. `None` if one depends on itself.
    fn connected(&self, spec: &Spec, observer: Option<&Circuit>, kept: impl Fn(Signal) -> bool) -> Option<Circuit> {
        let mut circuit = self.gates.clone();
        let silent = spec.outputs().into_iter().filter(|output| !self.values.contains_key(output));
        let all = self.values.iter().map(|(signal, lit)| (*signal, *lit)).chain(silent.map(|it| (it, Lit::FALSE)));
        circuit.outputs = all.filter(|(signal, _)| kept(*signal)).collect();
        compose([&circuit].into_iter().chain(observer)).ok()
    }

    /// The whole system, with the watched literals among its outputs.
    pub fn system(&self, spec: &Spec) -> Option<Circuit> {
        self.connected(spec, Some(&spec.observer), |_| true)
    }

    /// One circuit for each process.
    pub fn circuits(&self, spec: &Spec) -> Option<Vec<Circuit>> {
        let is_internal = |signal: Signal| signal.index() >= spec.signals.len();
        let circuit = |process: usize| {
            let mut circuit = self.connected(spec, None, |it| is_internal(it) || spec.writer(it) == Some(process))?;
            circuit.outputs.retain(|(signal, _)| !is_internal(*signal));
            Some(circuit.shrunk())
        };
        (0..spec.processes.len()).map(circuit).collect()
    }
}
