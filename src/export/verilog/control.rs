//! The control logic of a circuit: latches that together are a counter or a small state machine.

use super::logic::Logic;
use crate::bdd::Function;
use crate::circuit::{Circuit, Lit, Node};
use crate::collections::{Map, connected, strongly_connected};
use crate::run;
use crate::symbolic::Encoding;

/// For a `case` that can be read at a glance.
const MOST_STATES: usize = 16;
const MOST_MACHINE_BITS: usize = 8;
/// For telling whether latches count.
const COUNTER_FUEL: u64 = 1 << 18;

/// Two or more latches, lowest bit first.
pub struct Group {
    pub bits: Vec<Lit>,
    pub reset: u64,
    pub update: Update,
}

#[derive(Clone)]
pub enum Update {
    Next(Value),
    /// Up from 0 to `last`, and from there to `then`.
    Count {
        last: u64,
        then: u64,
    },
    /// Each reachable state with its branches: the first whose condition holds gives the next state.
    Case(Vec<(u64, Vec<(Lit, u64)>)>),
}

#[derive(Clone)]
pub enum Value {
    Plain(Lit),
    /// A value for each set of a group's states. The last stands for all that are left.
    ByState {
        group: usize,
        arms: Vec<(Vec<u64>, Lit)>,
    },
}

impl Update {
    pub fn lits(&self) -> Vec<Lit> {
        match self {
            Update::Next(value) => value.lits(),
            Update::Count { .. } => Vec::new(),
            Update::Case(states) => states.iter().flat_map(|(_, branches)| branches).map(|(lit, _)| *lit).collect(),
        }
    }

    /// The states that can be reached, if they are few.
    pub fn states(&self) -> Option<Vec<u64>> {
        match self {
            Update::Count { last, .. } if *last < MOST_STATES as u64 => Some((0..=*last).collect()),
            Update::Case(states) => Some(states.iter().map(|(state, _)| *state).collect()),
            _ => None,
        }
    }
}

impl Value {
    pub fn lits(&self) -> Vec<Lit> {
        match self {
            Value::Plain(lit) => vec![*lit],
            Value::ByState { arms, .. } => arms.iter().map(|(_, lit)| *lit).collect(),
        }
    }
}

#[derive(Default)]
pub struct Control {
    pub groups: Vec<Group>,
    /// The group of each latch that has one.
    pub members: Map<Lit, usize>,
}

impl Control {
    /// Tries the latches that no input reaches, and then each set of latches that feed each other.
    pub fn find(logic: &mut Logic) -> Control {
        let mut control = Control::default();
        for bits in [timers(logic), loops(logic)].concat() {
            if bits.len() < 2 || bits.iter().any(|bit| control.members.contains_key(bit)) {
                continue;
            }
            if let Some(group) = counter(logic, &bits).or_else(|| machine(logic, &bits)) {
                control.members.extend(bits.iter().map(|bit| (*bit, control.groups.len())));
                control.groups.push(group);
            }
        }
        control
    }

    /// `root` by cases over the states of a group, if it reads several bits of one.
    pub fn value(&self, logic: &mut Logic, root: Lit) -> Value {
        let leaves = logic.leaves(&[root]).unwrap_or_default();
        let read: Vec<usize> = leaves.iter().filter_map(|leaf| self.members.get(leaf).copied()).collect();
        let is_read_twice = |group: &usize| read.iter().filter(|other| *other == group).count() > 1;
        let with_states = |group: usize| Some((group, self.groups[group].update.states()?));
        let Some((group, states)) = read.iter().copied().filter(is_read_twice).find_map(with_states) else {
            return Value::Plain(root);
        };
        let mut arms: Vec<(Vec<u64>, Lit)> = Vec::new();
        for state in states {
            let cofactor = logic.cofactor(root, &self.groups[group].bits, state);
            let value = logic.tidied(cofactor);
            match arms.iter_mut().find(|(_, its)| *its == value) {
                Some((states, _)) => states.push(state),
                None => arms.push((vec![state], value)),
            }
        }
        // The last arm does not list its states.
        arms.sort_by_key(|(states, value)| (states.len(), *value == Lit::FALSE));
        if let [(_, only)] = arms[..] { Value::Plain(only) } else { Value::ByState { group, arms } }
    }
}

/// For each node, the nodes that it reads, within the step or in the last.
pub fn operands(circuit: &Circuit) -> Vec<Vec<usize>> {
    let of = |(_, node)| match node {
        Node::And(a, b) => vec![Lit::index(a), b.index()],
        Node::Latch { next, .. } => vec![next.index()],
        Node::False | Node::Input(_) => Vec::new(),
    };
    circuit.nodes().map(of).collect()
}

/// The latches that no input reaches, grouped by what they read.
fn timers(logic: &Logic) -> Vec<Vec<Lit>> {
    let inputs = logic.circuit.inputs().map(|(_, lit)| (lit, 0));
    let sources = super::sections::spread(&super::sections::reversed(&operands(&logic.circuit)), inputs);
    let free: Vec<_> = logic.latches.iter().filter(|(latch, ..)| sources[latch.index()].is_none()).collect();
    let reads = free.iter().map(|(latch, next, _)| logic.circuit.leaves([*latch, *next]));
    connected(reads).into_iter().map(|group| group.into_iter().map(|index| free[index].0).collect()).collect()
}

/// The latches of each strongly connected part.
fn loops(logic: &Logic) -> Vec<Vec<Lit>> {
    let components = strongly_connected(&operands(&logic.circuit));
    let groups = connected(logic.latches.iter().map(|(latch, ..)| [components[latch.index()]]));
    groups.into_iter().map(|group| group.into_iter().map(|index| logic.latches[index].0).collect()).collect()
}

fn counter(logic: &Logic, bits: &[Lit]) -> Option<Group> {
    let next: Vec<Lit> = bits.iter().take(u64::BITS as usize).map(|bit| logic.next(*bit)).collect();
    let is_closed = || logic.circuit.leaves(next.iter().copied()).iter().all(|leaf| bits.contains(leaf));
    if bits.len() >= u64::BITS as usize || bits.iter().any(|bit| logic.reset(*bit)) || !is_closed() {
        return None;
    }
    // With the highest bit on top, the least member of a set is its least number.
    let encoding = Encoding::new(bits.iter().rev().copied().collect(), 1);
    let next = run::with_fuel(COUNTER_FUEL, || encoding.functions(&logic.circuit, &next))?;
    let mut carry = Function::constant(true);
    let mut strays = Function::constant(false);
    for (bit, next) in bits.iter().map(|bit| Function::var(encoding.var(*bit))).zip(&next) {
        strays = strays | (next ^ &bit ^ &carry);
        carry = carry & bit;
    }
    let place = |var| bits.len() - 1 - crate::bdd::Var::index(var);
    let last: u64 = (strays | carry).pick()?.into_iter().map(|(var, high)| u64::from(high) << place(var)).sum();
    let then = (0..).zip(&next).map(|(bit, next)| u64::from(next.eval(|var| last >> place(var) & 1 == 1)) << bit).sum();
    let uses_every_bit = last >> (bits.len() - 1) == 1;
    uses_every_bit.then(|| Group { bits: bits.to_vec(), reset: 0, update: Update::Count { last, then } })
}

/// The states that the latches reach whatever else happens, if they are few and the conditions short.
fn machine(logic: &mut Logic, bits: &[Lit]) -> Option<Group> {
    let next: Vec<Lit> = bits.iter().map(|bit| logic.next(*bit)).collect();
    logic.leaves(&next).filter(|_| bits.len() <= MOST_MACHINE_BITS)?;
    let number = |values: Vec<bool>| values.into_iter().rev().fold(0, |higher, bit| higher << 1 | u64::from(bit));
    let reset = number(bits.iter().map(|bit| logic.reset(*bit)).collect());
    let mut reached = vec![reset];
    let mut states = Vec::new();
    while let Some(&state) = reached.get(states.len()).filter(|_| reached.len() <= MOST_STATES) {
        let cofactors: Vec<Lit> = next.iter().map(|next| logic.cofactor(*next, bits, state)).collect();
        let (encoding, functions) = logic.functions(&cofactors)?;
        let mut cases: Vec<_> =
            Function::constant(true).cases(&functions).map(|(values, when)| (number(values), when)).collect();
        // Staying put comes last, as the `else`.
        cases.sort_by_key(|(target, when)| (*target == state, when.size()));
        let mut rest = Function::constant(true);
        let mut branches = Vec::new();
        for (target, when) in cases {
            branches.push((logic.two_level(&encoding, &when.simplify(&rest))?, target));
            rest = rest.and_not(&when);
            reached.extend(Some(target).filter(|target| !reached.contains(target)));
        }
        states.push((state, branches));
    }
    (states.len() == reached.len()).then(|| Group { bits: bits.to_vec(), reset, update: Update::Case(states) })
}
