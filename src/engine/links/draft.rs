//! A design whose links and ports are built, with a few ways left open to drive each output.

use num_bigint::BigUint;

use super::demand::Demand;
use super::setting::Setting;
use crate::circuit::{Circuit, Copier, Lit};
use crate::collections::distinct;
use crate::engine::{Flow, Protocol, Slot, WireUse};
use crate::ltl::Signal;
use crate::network::{Ends, Link, Net};

/// An output is at `rest` until `lit` holds. In a registered net it shows this a step later.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Choice {
    pub lit: Lit,
    pub rest: bool,
}

#[derive(Clone)]
pub struct Draft {
    pub net: Net,
    /// For each output that is still open, the cheapest first.
    pub choices: Vec<(Signal, Vec<Choice>)>,
    /// Roughly the steps from a cause to its last effect.
    pub span: usize,
    flows: Vec<Flow>,
    /// What each label of the net says about time.
    timings: Vec<Option<usize>>,
}

/// One use of a link.
pub struct Transfer<'a> {
    /// Such as "message".
    pub kind: &'a str,
    pub from: usize,
    pub to: usize,
    pub link: &'a Link,
    /// The signals that the word depends on.
    pub about: Vec<Signal>,
    /// Whether there are ever new words.
    pub recurs: bool,
}

impl Draft {
    pub fn new(net: Net) -> Draft {
        Draft { net, choices: Vec::new(), span: 4, flows: Vec::new(), timings: Vec::new() }
    }

    pub fn send(&mut self, setting: &Setting, transfer: Transfer, offer: Lit, word: &[Lit]) -> Ends {
        let Transfer { kind, from, to, link, mut about, recurs } = transfer;
        about.sort_unstable();
        let name = setting.naming(kind, word.len(), &about);
        let ends = self.net.describing(&name, |net| link.send(net, offer, word));
        self.timings.resize(self.net.labels.len(), link.terms.age());
        self.note_flow(from, to, about, (!recurs).then_some(word.len()));
        ends
    }

    /// `bits` is `None` if new information flows for ever.
    pub fn note_flow(&mut self, from: usize, to: usize, about: Vec<Signal>, bits: Option<usize>) {
        if !about.is_empty() {
            self.flows.push(Flow { from, to, about, classes: bits.map(|bits| BigUint::from(1u8) << bits) });
        }
    }

    /// Opens the choices for `output`. Its `demand` is in terms of what is `known` when `sample` holds, and `events`
    /// are what it may announce, the likeliest first.
    pub fn open(&mut self, setting: &Setting, output: Signal, demand: Demand, known: &mut Copier, port: &Port) {
        let demand = demand.map(|lit| setting.compute(&mut self.net, known, &[lit])[0]);
        self.open_as(setting, output, demand, port);
    }

    /// Like [`Draft::open`], for a `demand` that is built in the net already.
    pub fn open_as(&mut self, setting: &Setting, output: Signal, demand: Demand, port: &Port) {
        let gates = &mut self.net.gates;
        let rests = setting.rest(output).map_or(vec![false, true], |rest| vec![rest]);
        let sides = |rest: bool| if rest { [demand.off, demand.on] } else { [demand.on, demand.off] };
        let mut choices = Vec::new();
        for &rest in rests.iter().filter(|_| demand.is_two_sided()) {
            let [up, down] = sides(rest);
            let mut lits = [up, stored(gates, port.sample, up, down), !down];
            if setting.active.contains(&output) {
                lits.swap(0, 1);
            }
            choices.extend(lits.map(|lit| Choice { lit, rest }));
        }
        for (event, rest) in port.events.iter().flat_map(|event| rests.iter().map(move |rest| (*event, *rest))) {
            choices.push(Choice { lit: gates.and(event, !sides(rest)[1]), rest });
            let demanded = sides(rest)[0];
            if !demand.is_two_sided() && demanded != Lit::FALSE {
                choices.push(Choice { lit: gates.and(event, demanded), rest });
            }
            choices.extend((demand.on != !demand.off).then_some(Choice { lit: event, rest }));
        }
        choices.extend(rests.iter().map(|rest| Choice { lit: Lit::FALSE, rest: *rest }));
        self.choices.push((output, distinct(choices)));
    }

    /// Drives `output` by `choice`, `delay` steps later than it could.
    pub fn decide(&mut self, output: Signal, choice: Choice, delay: usize) {
        let steps = self.net.lag() + delay;
        let shown = self.net.gates.delayed(choice.lit, steps);
        self.net.write(output, shown.negated_if(choice.rest));
    }

    pub fn protocol(&self) -> Protocol {
        let mut wires: Vec<WireUse> = Vec::new();
        for (index, (wire, label)) in self.net.labels.iter().enumerate() {
            let delay = self.timings.get(index).copied().flatten();
            let when = match delay {
                Some(1) => "arrives within 1 step".to_owned(),
                Some(steps) => format!("arrives within {steps} steps"),
                None => "no bound on the latency".to_owned(),
            };
            let slot = Slot { carries: label.clone(), when, delay: delay.map(|steps| steps as u64) };
            match wires.iter_mut().find(|used| used.wire == *wire) {
                Some(used) => used.slots.push(slot),
                None => wires.push(WireUse { wire: *wire, slots: vec![slot] }),
            }
        }
        wires.sort_by_key(|used| used.wire);
        Protocol { flows: self.flows.clone(), wires, claims: Vec::new() }
    }
}

/// What a process's outputs can be made of.
pub struct Port {
    /// The data that the process has received are right when this holds.
    pub sample: Lit,
    pub events: Vec<Lit>,
}

/// A register that takes the value demanded when `sample` holds, and otherwise keeps its own.
fn stored(gates: &mut Circuit, sample: Lit, up: Lit, down: Lit) -> Lit {
    let is_demanded = gates.or(up, down);
    let load = gates.and(sample, is_demanded);
    gates.held(load, up)
}

/// What a reader knows once `word` has brought it `bits`.
pub fn learn(known: &mut Copier, bits: &[Lit], word: &[Lit]) {
    bits.iter().zip(word).for_each(|(bit, value)| known.bind(*bit, *value));
}
