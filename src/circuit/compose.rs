//! Copying parts of one circuit into another, and wiring circuits together.

use super::{Circuit, Lit, Node};
use crate::collections::Map;
use crate::ltl::Signal;

/// Copies cones of one source circuit into one target, each node once however often it is asked for.
#[derive(Clone, Default)]
pub struct Copier {
    image: Map<Lit, Lit>,
}

impl Copier {
    /// Puts `image` for `lit` in all later copies; what lies behind `lit` is then not copied.
    pub fn bind(&mut self, lit: Lit, image: Lit) {
        self.image.insert(lit.positive(), image.negated_if(lit.is_negated()));
    }

    /// The copy of `lit`, if it has one.
    pub fn image(&self, lit: Lit) -> Option<Lit> {
        if lit.is_const() { Some(lit) } else { Some(self.image.get(&lit.positive())?.negated_if(lit.is_negated())) }
    }

    /// Copies `root` with all behind it. An input that is not bound becomes the target's input of the same signal.
    pub fn copy(&mut self, source: &Circuit, target: &mut Circuit, root: Lit) -> Lit {
        let (mut stack, mut latches) = (vec![root], Vec::new());
        while let Some(&lit) = stack.last() {
            let copied = match source.node(lit) {
                _ if self.image(lit).is_some() => None,
                Node::False => None,
                Node::Input(signal) => Some(target.input(signal)),
                Node::Latch { next, reset } => {
                    latches.push((target.latch(reset), next));
                    stack.pop();
                    stack.push(next);
                    self.bind(lit.positive(), latches[latches.len() - 1].0);
                    continue;
                }
                Node::And(a, b) => match (self.image(a), self.image(b)) {
                    (Some(a), Some(b)) => Some(target.and(a, b)),
                    _ => {
                        stack.extend([b, a]);
                        continue;
                    }
                },
            };
            stack.pop();
            self.image.extend(copied.map(|copy| (lit.positive(), copy)));
        }
        let image = |lit: Lit| self.image(lit).expect("the whole cone was copied");
        latches.into_iter().for_each(|(latch, next)| target.set_next(latch, image(next)));
        image(root)
    }
}

impl Circuit {
    /// Adds a copy of `other`, whose inputs are given by `connect`, and returns its outputs.
    pub fn embed(
        &mut self,
        other: &Circuit,
        mut connect: impl FnMut(&mut Circuit, Signal) -> Lit,
    ) -> Vec<(Signal, Lit)> {
        let mut copier = Copier::default();
        other.inputs().for_each(|(signal, lit)| copier.bind(lit, connect(self, signal)));
        other.outputs.iter().map(|&(signal, lit)| (signal, copier.copy(other, self, lit))).collect()
    }

    /// For functions of the latches: their values at the next step, as functions of this step.
    pub fn one_step_on(&mut self, predicates: &[Lit]) -> Vec<Lit> {
        let mut later: Map<Lit, Lit> = Map::from_iter([(Lit::FALSE, Lit::FALSE)]);
        let of = |later: &Map<Lit, Lit>, lit: Lit| later[&lit.positive()].negated_if(lit.is_negated());
        for lit in self.cone(predicates.iter().copied(), |_| false) {
            let image = match self.node(lit) {
                Node::Latch { next, .. } => next,
                Node::And(a, b) => self.and(of(&later, a), of(&later, b)),
                Node::False | Node::Input(_) => panic!("{lit:?} is no function of the latches"),
            };
            later.insert(lit, image);
        }
        predicates.iter().map(|lit| of(&later, *lit)).collect()
    }

    /// With exactly these outputs. One that it lacks is false.
    pub fn writing(mut self, signals: &[Signal]) -> Circuit {
        let written: Map<Signal, Lit> = self.outputs.iter().copied().collect();
        self.outputs = signals.iter().map(|signal| (*signal, *written.get(signal).unwrap_or(&Lit::FALSE))).collect();
        self
    }

    /// The same circuit over other signals.
    pub fn renamed(&self, image: impl Fn(Signal) -> Signal) -> Circuit {
        let mut renamed = Circuit::default();
        let outputs = renamed.embed(self, |circuit, signal| circuit.input(image(signal)));
        renamed.outputs = outputs.into_iter().map(|(signal, lit)| (image(signal), lit)).collect();
        renamed
    }
}

/// This signal depends on itself within one step.
#[derive(Debug)]
pub struct CombinationalLoop(pub Signal);

/// One circuit with the outputs of all `parts`, in which each input that some part writes is connected to it.
pub fn compose<'a>(parts: impl IntoIterator<Item = &'a Circuit>) -> Result<Circuit, CombinationalLoop> {
    let parts: Vec<&Circuit> = parts.into_iter().collect();
    let outputs =
        || parts.iter().enumerate().flat_map(|(i, part)| part.outputs.iter().map(move |&(s, lit)| (s, (i, lit))));
    let writer: Map<Signal, (usize, Lit)> = outputs().collect();
    let (mut system, mut copiers) = (Circuit::default(), vec![Copier::default(); parts.len()]);
    let mut latches = Vec::new();
    for (index, part) in parts.iter().enumerate() {
        for (lit, next, reset) in part.latches() {
            let latch = system.latch(reset);
            copiers[index].bind(lit, latch);
            latches.push((latch, (index, next)));
        }
    }
    // Copies one step's logic, following wires into their writers. `entered` marks the wires being followed.
    let mut entered = crate::collections::Set::default();
    let mut resolve = |system: &mut Circuit, root: (usize, Lit)| {
        let mut stack = vec![root];
        while let Some(&(index, lit)) = stack.last() {
            let missing = |(index, lit): (usize, Lit)| copiers[index].image(lit).is_none();
            match parts[index].node(lit) {
                _ if !missing((index, lit)) => _ = stack.pop(),
                Node::And(a, _) if missing((index, a)) => stack.push((index, a)),
                Node::And(_, b) if missing((index, b)) => stack.push((index, b)),
                Node::Input(signal) if writer.contains_key(&signal) => {
                    let (from, output) = writer[&signal];
                    match copiers[from].image(output) {
                        Some(image) => copiers[index].bind(lit.positive(), image),
                        None if entered.insert(signal) => stack.push((from, output)),
                        None => return Err(CombinationalLoop(signal)),
                    }
                }
                _ => _ = copiers[index].copy(parts[index], system, lit),
            }
        }
        Ok(copiers[root.0].copy(parts[root.0], system, root.1))
    };
    for (signal, root) in outputs() {
        let lit = resolve(&mut system, root)?;
        system.outputs.push((signal, lit));
    }
    for (latch, next) in latches {
        let next = resolve(&mut system, next)?;
        system.set_next(latch, next);
    }
    Ok(system)
}
