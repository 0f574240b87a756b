//! A language as a Büchi automaton on BDDs: its live states, and a word that it accepts.

use super::{Language, Track, Word};
use crate::automata::Acceptance;
use crate::bdd::{Function, Var};
use crate::circuit::{Circuit, Lit, Node};
use crate::collections::{Map, Set};
use crate::flow::tuning::NARROW_LATCH;
use crate::ltl::Signal;
use crate::symbolic::{Encoding, Machine, RelationalProduct, greatest, least, structural_order};

/// The hidden signal that guesses from when on every `Fin` holds.
const GUESS: Signal = Signal(u32::MAX);

pub struct Buchi {
    pub machine: Machine,
    /// The states that an accepting run visits infinitely often.
    pub tick: Function,
    /// Whether every run ends up inside `tick` or outside it.
    pub settles: bool,
    /// The reachable states from which some word is accepted.
    pub live: Function,
    /// What each input variable stands for.
    pub signals: Map<Var, Signal>,
    reachable: Function,
    encoding: Encoding,
    /// The latches that were added to reduce the acceptance condition.
    added: Vec<Var>,
}

impl Buchi {
    pub fn new(language: &Language) -> Buchi {
        let mut circuit = language.circuit.clone();
        let Tick { lit: mut tick, settles } = tick(&mut circuit, &language.acceptance);
        if circuit.leaves([tick]).iter().any(|leaf| matches!(circuit.node(*leaf), Node::Input(_))) {
            tick = circuit.delayed(tick, 1);
        }
        let encoding = Encoding::new(order(language, &circuit, &[tick]), 2);
        let (machine, tick) = (Machine::new(&circuit, &encoding), encoding.function(&circuit, tick));
        // Copies of one monitor move together, so most valuations of the latches never occur.
        let reachable = machine.reachable(&Function::constant(true));
        let mut before = predecessors(&machine, reachable.clone());
        let live = if settles {
            // μY. (νZ. tick ∧ before Z) ∨ before Y
            let forever = greatest(|z| &tick & before(z));
            least(|y| &forever | before(y))
        } else {
            // νZ. μY. before((tick ∧ Z) ∨ Y), with dead ends trimmed in each round
            greatest(|z| {
                let again = z & &tick;
                let hopeful = least(|y| before(&(y | &again)));
                greatest(|w| &hopeful & before(w))
            })
        };
        let signals = circuit.inputs().filter_map(|(signal, lit)| Some((encoding.get(lit)?, signal))).collect();
        let added = circuit.latches().skip(language.circuit.latches().count());
        let added = added.filter_map(|(latch, ..)| encoding.get(latch)).collect();
        Buchi { machine, tick, settles, live, reachable, signals, encoding, added }
    }

    pub fn is_empty(&self) -> bool {
        !self.live.intersects(&self.machine.initial())
    }

    /// Whether the state is live, as a function of the latches of the language's own `circuit`.
    pub fn live_gates(&self, circuit: &mut Circuit) -> Lit {
        self.encoding.gates(circuit, &self.live.exists(&self.added).simplify(&self.reachable.exists(&self.added)))
    }

    /// Always takes the shortest way to the next tick, and the least letter, until a state comes round again.
    pub fn example(&self) -> Option<Word> {
        if self.is_empty() {
            return None;
        }
        let machine = &self.machine;
        // Ring k holds the states from which k steps lead to a live tick.
        let (mut rings, mut before) = (vec![&self.tick & &self.live], predecessors(machine, self.reachable.clone()));
        let mut state: Vec<(Var, bool)> = machine.latches.iter().map(|latch| (latch.var, latch.reset)).collect();
        let (mut letters, mut visited) = (Vec::new(), Map::default());
        while !visited.contains_key(&state) {
            let mut high: Set<Var> = state.iter().filter(|(_, value)| *value).map(|(var, _)| *var).collect();
            let Some(nearer) = rings.windows(2).find(|two| two[1].eval(|var| high.contains(&var))) else {
                rings.push(before(&rings[rings.len() - 1]));
                continue;
            };
            let next = machine.latches.iter().map(|latch| (latch.var, cofactor(&latch.next, &state)));
            let steps = nearer[0].compose(&next.collect::<Vec<_>>());
            let inputs = steps.pick()?.into_iter().filter(|(_, value)| *value).map(|(var, _)| var);
            let inputs: Vec<Var> = inputs.collect();
            let mut letter: Vec<Signal> = inputs.iter().map(|var| self.signals[var]).collect();
            letter.sort_unstable();
            high.extend(inputs);
            let next = machine.latches.iter().map(|latch| (latch.var, latch.next.eval(|var| high.contains(&var))));
            visited.insert(std::mem::replace(&mut state, next.collect()), letters.len());
            letters.push(letter);
        }
        Some(Word { letters, loop_start: visited[&state] })
    }
}

/// `function` in `state`, which is sorted.
fn cofactor(function: &Function, state: &[(Var, bool)]) -> Function {
    let place = |var: Var| state.binary_search_by_key(&var, |(var, _)| *var).ok();
    function.restrict(&function.support().into_iter().filter_map(|var| Some(state[place(var)?])).collect::<Vec<_>>())
}

/// Maps a set of states to the `reachable` states with a step into it.
fn predecessors(machine: &Machine, reachable: Function) -> impl FnMut(&Function) -> Function + use<> {
    let after = |var: Var| var.offset(1);
    let steps = machine.latches.iter().map(|latch| Function::var(after(latch.var)).iff(&latch.next)).collect();
    let targets: Vec<Var> = machine.state_vars().into_iter().map(after).collect();
    let mut product = RelationalProduct::new(steps, &targets, &machine.inputs, Vec::new());
    move |states| product.apply(&states.simplify(&reachable).rename(after)) & &reachable
}

struct Tick {
    /// Holds infinitely often, for a late enough [`GUESS`], exactly if the run is accepted.
    lit: Lit,
    /// Whether `lit` is constant from some step on, on every run.
    settles: bool,
}

fn tick(circuit: &mut Circuit, acceptance: &Acceptance) -> Tick {
    match acceptance {
        Acceptance::Stays(lit) | Acceptance::Reaches(lit) | Acceptance::Settles(lit) => {
            Tick { lit: *lit, settles: true }
        }
        Acceptance::Inf(lit) => Tick { lit: *lit, settles: false },
        Acceptance::Fin(lit) => {
            let guess = circuit.input(GUESS);
            let guessed = circuit.earlier(guess);
            let late = circuit.and(guessed, *lit);
            let wrong = circuit.earlier(late);
            Tick { lit: circuit.and(guessed, !wrong), settles: true }
        }
        Acceptance::Or(parts) => {
            let ticks: Vec<Tick> = parts.iter().map(|part| tick(circuit, part)).collect();
            Tick { lit: circuit.any(ticks.iter().map(|t| t.lit)), settles: ticks.iter().all(|t| t.settles) }
        }
        Acceptance::And(parts) => {
            let (settling, recurring): (Vec<Tick>, _) = parts.iter().map(|p| tick(circuit, p)).partition(|t| t.settles);
            let in_turn = recurring.iter().map(|t| t.lit).reduce(|first, second| {
                let waiting = circuit.latch(false);
                let next = circuit.ite(waiting, !second, first);
                circuit.set_next(waiting, next);
                circuit.and(waiting, second)
            });
            Tick { lit: circuit.all(settling.iter().map(|t| t.lit).chain(in_turn)), settles: in_turn.is_none() }
        }
    }
}

/// The structural order, with all copies of a signal or a latch where the first of them stands.
/// The codes of explicit states, and latches that read very many others, go on top.
pub fn order(language: &Language, circuit: &Circuit, roots: &[Lit]) -> Vec<Lit> {
    let (mut signals, mut latches) = (Map::default(), Map::default());
    let inputs = circuit.inputs().count();
    let is_wide = |next: Lit| circuit.leaves([next]).len() > NARROW_LATCH.max(inputs / 8);
    let mut first_copy = |place: usize, leaf: Lit| match (circuit.node(leaf), language.origins.get(&leaf)) {
        (Node::Input(signal), _) => *signals.entry(Track::LEFT.signal(signal)).or_insert(place),
        (Node::Latch { next, .. }, _) if is_wide(next) => 0,
        (_, Some(origin)) => *latches.entry(origin).or_insert(place),
        _ if leaf.index() < language.circuit.nodes().len() => 0,
        _ => place,
    };
    let leaves = structural_order(circuit, roots, |_| true).into_iter().zip(1..);
    let mut leaves: Vec<(usize, Lit)> = leaves.map(|(leaf, place)| (first_copy(place, leaf), leaf)).collect();
    leaves.sort_by_key(|(place, _)| *place);
    leaves.into_iter().map(|(_, leaf)| leaf).collect()
}
