//! A guarantee as small monitors side by side, sorted by who can run them.

use super::{Sight, View};
use crate::automata::Translator;
use crate::bdd::Function;
use crate::circuit::{Circuit, Lit, Node};
use crate::collections::{Map, connected, distinct};
use crate::flow::tuning::{TRACKED_LATCHES, TRACKED_STATES};
use crate::ltl::{Formula, Signal};
use crate::symbolic::{Encoding, Machine, structural_order};

/// A weak automaton: `accepting` changes finitely often, and a trace is accepted if it ends up true.
pub struct Monitors {
    pub circuit: Circuit,
    pub accepting: Lit,
    /// Ends up true if the assumption holds. Other traces are accepted, and are in no class.
    pub assumed: Lit,
    /// Each temporal leaf, with the literal that ends up at its value.
    pub leaves: Vec<(Formula, Lit)>,
    /// For a latch of each mixed monitor: source latches that say which states it can be in, whatever the others do.
    trackers: Map<Lit, Vec<Lit>>,
}

impl Monitors {
    /// `None` unless both are Boolean combinations of safety and co-safety formulas with small mixed monitors.
    pub fn compile(assumption: &Formula, guarantee: &Formula, view: &View) -> Option<Monitors> {
        // One monitor serves all first values of one side that occur together and nowhere else.
        let goal = assumption.implies(guarantee);
        let sights = view.sights_of(&goal);
        let private = goal.private_subformulas();
        let side = |f: &Formula| {
            let is_first_value = f.horizon() == Some(0) && private.contains(f);
            sights.get(f).copied().filter(|sight| is_first_value && *sight != Sight::Mixed)
        };
        let mut groups = Vec::new();
        let [assumption, guarantee] = [assumption, guarantee].map(|formula| {
            formula.replace_groups(side, |group, _| {
                groups.push(group.clone());
                Formula::atom(view.copy(groups.len() - 1))
            })
        });
        let group = |signal: Signal| signal.index().checked_sub(view.0.len()).map(|index| groups[index].clone());

        let mut circuit = Circuit::default();
        let mut translator = Translator::default();
        let mut leaves = Vec::new();
        let mut is_weak = true;
        let mut monitor = |circuit: &mut Circuit, leaf: &Formula, offset: u32| {
            let leaf = leaf.substitute(group).next(offset);
            let limit = is_weak.then(|| translator.translate(circuit, &leaf).limit(circuit)).flatten();
            leaves.extend(limit.map(|lit| (leaf, lit)));
            is_weak &= limit.is_some();
            limit.unwrap_or(Lit::FALSE)
        };
        let assumed = circuit.formula(&assumption, &mut monitor);
        let guaranteed = circuit.formula(&guarantee, &mut monitor);
        let accepting = circuit.or(!assumed, guaranteed);
        Some(Monitors { assumed, leaves, ..Monitors::new(circuit, is_weak.then_some(accepting)?, view)? })
    }

    pub fn new(mut circuit: Circuit, accepting: Lit, view: &View) -> Option<Monitors> {
        let sights = view.sights_in(&circuit);
        let is_mixed =
            |lit: &Lit| sights[lit.index()] == Sight::Mixed && matches!(circuit.node(*lit), Node::Latch { .. });
        let mixed: Vec<Lit> = circuit.cone([accepting], |_| true).into_iter().filter(is_mixed).collect();
        let groups = connected(mixed.iter().map(|latch| circuit.cone([*latch], |_| true).into_iter().filter(is_mixed)));
        let mut trackers = Map::default();
        for group in groups {
            let monitor: Vec<Lit> = group.iter().map(|i| mixed[*i]).collect();
            trackers.insert(monitor[0], track(&mut circuit, &monitor, view)?);
        }
        Some(Monitors { circuit, accepting, assumed: Lit::TRUE, leaves: Vec::new(), trackers })
    }

    /// All inputs and latches, in a good variable order.
    pub fn order(&self) -> Vec<Lit> {
        let with_trackers =
            |leaf: Lit| [leaf].into_iter().chain(self.trackers.get(&leaf).into_iter().flatten().copied());
        structural_order(&self.circuit, &[self.accepting, self.assumed], |_| true)
            .into_iter()
            .flat_map(with_trackers)
            .collect()
    }
}

/// For each source that the monitor reads: latches that number the sets of states which the other signals allow.
fn track(circuit: &mut Circuit, monitor: &[Lit], view: &View) -> Option<Vec<Lit>> {
    let order = structural_order(circuit, monitor, |_| true);
    if order.iter().filter(|lit| matches!(circuit.node(**lit), Node::Latch { .. })).count() > TRACKED_LATCHES {
        return None;
    }
    let encoding = Encoding::new(order, 1);
    let machine = Machine::new(circuit, &encoding);
    let next = |state: &[bool]| {
        let values: Vec<_> = machine.state_vars().into_iter().zip(state.iter().copied()).collect();
        machine.latches.iter().map(|latch| latch.next.restrict(&values)).collect()
    };
    let (states, edges) = explore(machine.latches.iter().map(|latch| latch.reset).collect(), next)?;
    let sight = |lit: Lit| if let Node::Input(signal) = circuit.node(lit) { view.sight(signal) } else { Sight::Clock };
    let sights: Map<_, _> = machine.inputs.iter().map(|var| (*var, sight(encoding.leaf(*var)))).collect();
    let mut trackers = Vec::new();
    for source in distinct(machine.inputs.iter().map(|var| sights[var]).filter(|sight| sight.is_hidden())) {
        let others: Vec<_> = machine.inputs.iter().copied().filter(|var| sights[var] != source).collect();
        let possible = |set: &[bool], state: usize| {
            Function::any(
                edges
                    .iter()
                    .filter(|(from, _, to)| set[*from] && *to == state)
                    .map(|(_, guard, _)| guard.exists(&others)),
            )
        };
        let (sets, steps) = explore((0..states).map(|state| state == 0).collect(), |set| {
            (0..states).map(|state| possible(set, state)).collect()
        })?;
        let bits: Vec<Lit> = (0..sets.next_power_of_two().ilog2()).map(|_| circuit.latch(false)).collect();
        let mut next = vec![Lit::FALSE; bits.len()];
        for (from, guard, to) in steps {
            let (here, guard) = (circuit.equals(&bits, from as u64), encoding.gates(circuit, &guard));
            let step = circuit.and(here, guard);
            (0..bits.len()).filter(|bit| to >> bit & 1 == 1).for_each(|bit| next[bit] = circuit.or(next[bit], step));
        }
        bits.iter().zip(next).for_each(|(latch, next)| circuit.set_next(*latch, next));
        trackers.extend(bits);
    }
    Some(trackers)
}

type Edges = Vec<(usize, Function, usize)>;

/// The number of reachable states, of which the first is initial, and the guarded edges between them.
fn explore(initial: Vec<bool>, next: impl Fn(&[bool]) -> Vec<Function>) -> Option<(usize, Edges)> {
    let (mut states, mut edges, mut from) = (vec![initial], Vec::new(), 0);
    while from < states.len() {
        let mut successors = vec![(Vec::new(), Function::constant(true))];
        for bit in next(&states[from]) {
            let split = |(state, guard): &(Vec<bool>, Function)| {
                [false, true].map(|value| ([&state[..], &[value]].concat(), guard & bit.negated_if(!value)))
            };
            successors = successors.iter().flat_map(split).filter(|(_, guard)| !guard.is_false()).collect();
        }
        for (state, guard) in successors {
            let to = states.iter().position(|known| *known == state).unwrap_or(states.len());
            states.extend((to == states.len()).then_some(state));
            edges.push((from, guard, to));
        }
        from += 1;
        if states.len() > TRACKED_STATES {
            return None;
        }
    }
    Some((states.len(), edges))
}
