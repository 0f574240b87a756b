//! Subset and breakpoint constructions, with a latch for each state of a tableau. No subset is enumerated.

use super::Acceptance;
use super::tableau::{Kind, Tableau};
use crate::circuit::{Circuit, Lit};

/// A tableau whose guards are literals of a circuit.
pub struct Subsets<'a> {
    circuit: &'a mut Circuit,
    kinds: Vec<Kind>,
    /// For each state, the guards and sources of the transitions into it.
    incoming: Vec<Vec<(Lit, usize)>>,
}

impl<'a> Subsets<'a> {
    pub fn new(circuit: &'a mut Circuit, tableau: &Tableau, propositions: &[Lit]) -> Subsets<'a> {
        let mut incoming = vec![Vec::new(); tableau.states.len()];
        for (source, state) in tableau.states.iter().enumerate().filter(|(_, state)| state.kind != Kind::Done) {
            for (guard, target) in &state.successors {
                incoming[*target].push((circuit.gates_for(guard, |var| propositions[var.index()]), source));
            }
        }
        Subsets { circuit, kinds: tableau.states.iter().map(|state| state.kind).collect(), incoming }
    }

    fn states(&self, kind: Kind) -> Vec<usize> {
        (0..self.kinds.len()).filter(|state| self.kinds[*state] == kind).collect()
    }

    /// A new latch for each state that is `wanted`, and false for the others.
    fn latches(&mut self, wanted: impl Fn(usize, Kind) -> bool) -> Vec<Lit> {
        let states = self.kinds.iter().enumerate();
        states.map(|(state, kind)| if wanted(state, *kind) { self.circuit.latch(false) } else { Lit::FALSE }).collect()
    }

    fn successors(&mut self, set: &[Lit]) -> Vec<Lit> {
        let entered = |edges: &Vec<(Lit, usize)>| {
            let taken: Vec<Lit> = edges.iter().map(|(guard, source)| self.circuit.and(*guard, set[*source])).collect();
            self.circuit.any(taken)
        };
        self.incoming.iter().map(entered).collect()
    }

    fn update(&mut self, latches: &[Lit], mut next: impl FnMut(&mut Circuit, usize) -> Lit) {
        for (state, latch) in latches.iter().enumerate().filter(|(_, latch)| !latch.is_const()) {
            let next = next(self.circuit, state);
            self.circuit.set_next(*latch, next);
        }
    }

    /// Accepts iff some run does that begins when `start` holds. If `start` `persists`, the initial state needs no latch.
    pub fn some_run(mut self, start: Lit, persists: bool) -> Acceptance {
        let latches = self.latches(|state, kind| kind != Kind::Done && !(persists && state == 0));
        let mut current = latches.clone();
        current[0] = self.circuit.or(current[0], start);
        let next = self.successors(&current);
        self.update(&latches, |_, state| next[state]);
        let done = self.states(Kind::Done).first().map_or(Lit::FALSE, |done| self.circuit.earlier(next[*done]));

        // Miyano and Hayashi: follow the runs that are in lasting states until all have died, then start again.
        let lasting = self.states(Kind::Lasting);
        let followed = self.latches(|_, kind| kind == Kind::Lasting && lasting.len() > 1);
        let survivors = match lasting[..] {
            [only] => {
                let set: Vec<_> =
                    (0..latches.len()).map(|at| if at == only { latches[at] } else { Lit::FALSE }).collect();
                self.successors(&set)
            }
            _ => self.successors(&followed),
        };
        let breakpoint = !self.circuit.any(lasting.iter().map(|state| survivors[*state]));
        self.update(&followed, |circuit, state| circuit.ite(breakpoint, next[state], survivors[state]));
        Acceptance::any([Acceptance::Reaches(done), Acceptance::Fin(breakpoint)])
    }

    /// For the tableau of a safety formula: accepts iff the formula fails at the step at which `start` holds.
    pub fn no_run(mut self, start: Lit) -> Acceptance {
        let latches = self.latches(|_, _| true);
        let mut current = latches.clone();
        current[0] = self.circuit.or(current[0], start);
        let mut next = self.successors(&current);
        for done in self.states(Kind::Done) {
            next[done] = self.circuit.or(next[done], current[done]);
        }
        self.update(&latches, |_, state| next[state]);
        let [lives, survives] = [current, next].map(|set| self.circuit.any(set));
        let dies = self.circuit.and(lives, !survives);
        Acceptance::Reaches(self.circuit.earlier(dies))
    }

    /// For the tableau of `F a` without an `R`: accepts `G F a`, by starting afresh whenever a run is done.
    pub fn again_and_again(mut self) -> Acceptance {
        let latches = self.latches(|state, kind| kind != Kind::Done && state != 0);
        let next = self.successors(&[&[Lit::TRUE], &latches[1..]].concat());
        let done = self.states(Kind::Done).first().map_or(Lit::FALSE, |done| next[*done]);
        self.update(&latches, |circuit, state| circuit.and(next[state], !done));
        Acceptance::Inf(done)
    }
}
