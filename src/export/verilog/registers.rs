//! Registers, named for what they hold.

use super::control::{Control, Group, Update, Value, operands};
use super::interface::Interface;
use super::logic::Logic;
use super::sections::{Source, reversed, spread};
use crate::circuit::{Lit, Node};
use crate::collections::{Map, distinct};
use crate::export::names::restricted;
use crate::spec::Spec;

pub struct Register {
    pub name: String,
    pub comment: String,
    /// Lowest first.
    pub bits: Vec<Lit>,
    pub reset: u64,
    pub update: Update,
    /// The names of a machine's states.
    pub states: Vec<(u64, String)>,
}

impl Register {
    pub fn number(&self, value: u64) -> String {
        if self.bits.len() == 1 { format!("1'b{value}") } else { format!("{}'d{value}", self.bits.len()) }
    }

    /// A state's name, or else its number.
    pub fn constant(&self, value: u64) -> String {
        self.states.iter().find(|(its, _)| *its == value).map_or_else(|| self.number(value), |(_, name)| name.clone())
    }
}

/// One for each group of `control`, in their order, and then one for each other latch.
pub fn named(spec: &Spec, logic: &mut Logic, control: &Control, interface: &mut Interface) -> Vec<Register> {
    let mut namer = Namer::new(spec, logic);
    let mut registers: Vec<Register> = control.groups.iter().map(|group| namer.group(group, interface)).collect();
    for (latch, next, reset) in logic.latches.clone() {
        if !control.members.contains_key(&latch) {
            let (mut name, mut comment) = namer.single(logic, latch, next, reset);
            let value = control.value(logic, next);
            if let Some((group, state)) = only_written_in(&value, latch) {
                let Register { name: clock, states, .. } = &registers[group];
                let when = if states.is_empty() { format!("{clock}{state}") } else { registers[group].constant(state) };
                name = if name.ends_with("_q") { name } else { format!("{name}_{when}") };
                comment += &format!("; written in {when} only");
            }
            let update = Update::Next(value);
            let name = interface.fresh(&namer.numbered(name));
            registers.push(Register {
                name,
                comment,
                bits: vec![latch],
                reset: reset.into(),
                update,
                states: Vec::new(),
            });
        }
    }
    registers
}

/// The group and its state, if the latch keeps its value in all others.
fn only_written_in(value: &Value, latch: Lit) -> Option<(usize, u64)> {
    let Value::ByState { group, arms } = value else { return None };
    let [(states, _), (_, otherwise)] = &arms[..] else { return None };
    (states.len() == 1 && *otherwise == latch).then_some((*group, states[0]))
}

struct Namer {
    /// The latches that are an input of so many steps ago, and the inputs themselves.
    copies: Map<Lit, (String, usize)>,
    /// The output that a literal is.
    outputs: Map<Lit, String>,
    output_names: Vec<String>,
    /// For each node, the outputs that it bears on.
    bears_on: Vec<Option<Source>>,
    input_names: Vec<String>,
    /// For each node, the inputs that bear on it.
    hears: Vec<Option<Source>>,
    uses: Map<String, usize>,
}

impl Namer {
    fn new(spec: &Spec, logic: &Logic) -> Namer {
        let circuit = &logic.circuit;
        let plain = |signal| restricted(spec.name(signal), |c| c.is_ascii_alphanumeric());
        let lits = || circuit.outputs.iter().map(|(_, lit)| *lit);
        let output_names: Vec<String> = circuit.outputs.iter().map(|(signal, _)| plain(*signal)).collect();
        let operands = operands(circuit);
        let mut namer = Namer {
            copies: circuit.inputs().map(|(signal, lit)| (lit, (plain(signal), 0))).collect(),
            outputs: lits().zip(output_names.clone()).rev().collect(),
            output_names,
            bears_on: spread(&operands, lits().zip(0..)),
            input_names: circuit.inputs().map(|(signal, _)| plain(signal)).collect(),
            hears: spread(&reversed(&operands), circuit.inputs().map(|(_, lit)| lit).zip(0..)),
            uses: Map::default(),
        };
        let mut followers: Map<Lit, Vec<Lit>> = Map::default();
        logic.latches.iter().for_each(|(latch, next, _)| followers.entry(*next).or_default().push(*latch));
        let mut open: Vec<Lit> = circuit.inputs().map(|(_, lit)| lit).collect();
        while let Some(lit) = open.pop() {
            let (signal, age) = namer.copies[&lit].clone();
            for latch in followers.remove(&lit).unwrap_or_default() {
                namer.copies.insert(latch, (signal.clone(), age + 1));
                open.push(latch);
            }
        }
        namer
    }

    /// The name itself at its first use, and then with 2, 3 and so on.
    fn numbered(&mut self, name: String) -> String {
        let uses = self.uses.entry(name.clone()).or_default();
        *uses += 1;
        if *uses == 1 { name } else { format!("{name}_{uses}") }
    }

    fn group(&mut self, group: &Group, interface: &mut Interface) -> Register {
        let (name, comment) = match group.update {
            Update::Count { last, then } if then == last => {
                ("step", format!("counts the steps up to {last}, and stays there"))
            }
            Update::Count { last, then } => ("slot", format!("counts the steps up to {last}, and goes on from {then}")),
            _ => ("state", "the state of the control logic".to_owned()),
        };
        let name = self.numbered(name.to_owned());
        let states = group.update.states().filter(|_| matches!(group.update, Update::Case(_))).unwrap_or_default();
        let prefix = name.replace("state", "S").replace('_', "") + if name.contains('_') { "_" } else { "" };
        let states =
            states.into_iter().zip(0..).map(|(value, place)| (value, interface.fresh(&format!("{prefix}{place}"))));
        let states = states.collect();
        let name = interface.fresh(&name);
        Register { name, comment, bits: group.bits.clone(), reset: group.reset, update: group.update.clone(), states }
    }

    /// A name and a comment.
    fn single(&self, logic: &mut Logic, latch: Lit, next: Lit, reset: bool) -> (String, String) {
        if let Some((signal, age)) = self.copies.get(&latch) {
            let ago = if *age == 1 { "one step ago".to_owned() } else { format!("{age} steps ago") };
            return (format!("{signal}_d{age}"), format!("{signal}, {ago}"));
        }
        if next == Lit::constant(!reset) {
            let (name, comment) = if reset {
                ("starting", "high in the first step only")
            } else {
                ("started", "high after the first step")
            };
            return (name.to_owned(), comment.to_owned());
        }
        let Some(leaves) = logic.leaves(&[next]) else {
            return self.by_use(latch, self.subject(latch, &[]), "bit", "a bit of memory");
        };
        let subject = self.subject(latch, &leaves);
        if !leaves.contains(&latch) {
            return self.by_use(latch, subject, "reg", "computed anew in every step");
        }
        let [from_low, from_high] = [0, 1].map(|value| {
            let cofactor = logic.cofactor(next, &[latch], value);
            logic.tidied(cofactor)
        });
        let is_input = |lit: Lit| !lit.is_negated() && matches!(logic.circuit.node(lit), Node::Input(_));
        match (subject, reset, from_low, from_high) {
            (Some(signal), false, _, Lit::TRUE) if is_input(from_low) => {
                (format!("{signal}_seen"), format!("{signal} has been high"))
            }
            (Some(signal), true, Lit::FALSE, _) if is_input(from_high) => {
                (format!("{signal}_always"), format!("{signal} has never been low"))
            }
            (_, false, _, Lit::TRUE) => self.by_use(latch, subject, "flag", "rises once, and stays high"),
            (_, true, Lit::FALSE, _) => self.by_use(latch, subject, "armed", "falls once, and stays low"),
            (_, _, Lit::TRUE, Lit::FALSE) => ("toggle".to_owned(), "changes in every step".to_owned()),
            _ if never_inverts(logic, from_low, from_high) => {
                self.by_use(latch, subject, "held", "keeps its value until it is set or cleared")
            }
            _ => self.by_use(latch, subject, "bit", "a bit of memory"),
        }
    }

    /// The one input that a latch reads, now or from a delay line, or else the one that bears on it.
    fn subject(&self, latch: Lit, leaves: &[Lit]) -> Option<&str> {
        let read = distinct(leaves.iter().filter_map(|leaf| Some(self.copies.get(leaf)?.0.as_str())));
        match (&read[..], self.hears[latch.index()]) {
            ([only], _) => Some(only),
            (_, Some(Source::One(place))) => Some(&self.input_names[place]),
            _ => None,
        }
    }

    /// Names a latch after the output that it is, or its subject, or the one output that it bears on.
    fn by_use(&self, latch: Lit, subject: Option<&str>, kind: &str, behaviour: &str) -> (String, String) {
        match (self.outputs.get(&latch), self.bears_on[latch.index()], subject) {
            (Some(output), ..) => (format!("{output}_q"), format!("drives {output}; {behaviour}")),
            (_, Some(Source::One(place)), None) => {
                let output = &self.output_names[place];
                (format!("{output}_{kind}"), format!("for {output}; {behaviour}"))
            }
            (.., Some(signal)) => (format!("{signal}_{kind}"), format!("from {signal}; {behaviour}")),
            _ => (format!("memory_{kind}"), behaviour.to_owned()),
        }
    }
}

/// Whether a latch with these next values is only ever kept, set or cleared.
fn never_inverts(logic: &Logic, from_low: Lit, from_high: Lit) -> bool {
    logic.functions(&[from_low, from_high]).is_some_and(|(_, functions)| functions[0].is_subset_of(&functions[1]))
}
