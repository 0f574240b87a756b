//! A language as a Büchi automaton on BDDs: its live states, and a word that it accepts.

use super::{Language, Track, Word};
use crate::automata::Acceptance;
use crate::bdd::{Bdd, Var};
use crate::circuit::{Circuit, Lit, Node};
use crate::collections::{Map, Set};
use crate::ltl::Signal;
use crate::symbolic::{Encoding, Machine, greatest, least, structural_order};

/// The hidden signal that guesses from when on every `Fin` holds.
const GUESS: Signal = Signal(u32::MAX);

pub struct Buchi {
    pub machine: Machine,
    /// The steps of which an accepting run takes infinitely many.
    pub tick: Bdd,
    /// The states from which some word is accepted.
    pub live: Bdd,
    /// What each input variable stands for.
    pub signals: Map<Var, Signal>,
    encoding: Encoding,
    /// The latches that were added to reduce the acceptance condition.
    added: Vec<Var>,
}

impl Buchi {
    pub fn new(language: &Language) -> Buchi {
        let mut circuit = language.circuit.clone();
        let tick = tick(&mut circuit, &language.acceptance).lit;
        let encoding = Encoding::new(order(language, &circuit, tick), 2);
        let (machine, tick) = (Machine::new(&circuit, &encoding), encoding.function(&circuit, tick));
        // νZ. μY. ∃inputs. (tick ∧ before Z) ∨ before Y
        let live = greatest(|z| {
            let again = tick.and_exists(&machine.before(z), &machine.inputs);
            least(|y| &again | machine.before(y).exists(&machine.inputs))
        });
        let signals = circuit.inputs().filter_map(|(signal, lit)| Some((encoding.get(lit)?, signal))).collect();
        let added = circuit.latches().skip(language.circuit.latches().count());
        let added = added.filter_map(|(latch, ..)| encoding.get(latch)).collect();
        Buchi { machine, tick, live, signals, encoding, added }
    }

    pub fn is_empty(&self) -> bool {
        !self.live.intersects(&self.machine.initial())
    }

    /// Whether the state is live, as a function of the latches of the language's own `circuit`.
    pub fn live_gates(&self, circuit: &mut Circuit) -> Lit {
        let unused: Vec<(Var, bool)> = self.added.iter().map(|var| (*var, false)).collect();
        self.encoding.gates(circuit, &self.live.restrict(&unused))
    }

    /// Always takes the shortest way to the next tick, and the least letter, until a state comes round again.
    pub fn example(&self) -> Option<Word> {
        if self.is_empty() {
            return None;
        }
        let machine = &self.machine;
        // Ring k holds the steps that lead within k more to a tick, and the states that have such a step.
        let ring = |steps: Bdd| (steps.exists(&machine.inputs), steps);
        let mut rings = vec![ring(&self.tick & machine.before(&self.live))];
        let mut state: Vec<(Var, bool)> = machine.latches.iter().map(|latch| (latch.var, latch.reset)).collect();
        let (mut letters, mut visited) = (Vec::new(), Map::default());
        while !visited.contains_key(&state) {
            let mut high: Set<Var> = state.iter().filter(|(_, value)| *value).map(|(var, _)| *var).collect();
            let Some((_, steps)) = rings.iter().find(|(states, _)| states.eval(|var| high.contains(&var))) else {
                rings.push(ring(machine.before(&rings[rings.len() - 1].0)));
                continue;
            };
            let inputs = steps.restrict(&state).pick()?.into_iter().filter(|(_, value)| *value).map(|(var, _)| var);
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
fn order(language: &Language, circuit: &Circuit, root: Lit) -> Vec<Lit> {
    let (mut signals, mut latches) = (Map::default(), Map::default());
    let mut first_copy = |place: usize, leaf: Lit| match (circuit.node(leaf), language.origins.get(&leaf)) {
        (Node::Input(signal), _) => *signals.entry(Track::LEFT.signal(signal)).or_insert(place),
        (_, Some(origin)) => *latches.entry(origin).or_insert(place),
        _ => place,
    };
    let leaves = structural_order(circuit, &[root], |_| true).into_iter().enumerate();
    let mut leaves: Vec<(usize, Lit)> = leaves.map(|(place, leaf)| (first_copy(place, leaf), leaf)).collect();
    leaves.sort_by_key(|(place, _)| *place);
    leaves.into_iter().map(|(_, leaf)| leaf).collect()
}
