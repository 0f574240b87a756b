//! Single members of a language, and circuits that play them back.

use crate::circuit::{Circuit, Lit};
use crate::ltl::{Lasso, Signal};

use super::{CHOICE, MARK, Track};

/// An ultimately periodic tuple of traces. Each letter lists its true signals, in ascending order.
#[derive(Clone, Debug)]
pub struct Word {
    pub letters: Vec<Vec<Signal>>,
    pub loop_start: usize,
}

impl Word {
    /// The index of the letter at `step`.
    pub fn position(&self, step: usize) -> usize {
        step.checked_sub(self.loop_start)
            .map_or(step, |past| self.loop_start + past % (self.letters.len() - self.loop_start))
    }

    pub fn value(&self, step: usize, signal: Signal) -> bool {
        self.letters[self.position(step)].binary_search(&signal).is_ok()
    }

    /// What `signals` do on one track, as the shortest lasso.
    pub fn lasso(&self, track: Track, signals: &[Signal]) -> Lasso {
        let width = signals.iter().map(|signal| signal.index() + 1).max().unwrap_or(0);
        let project = |letter: &Vec<Signal>| {
            let mut bits = bitvec::bitvec![0; width];
            signals.iter().for_each(|s| bits.set(s.index(), letter.binary_search(&track.signal(*s)).is_ok()));
            bits
        };
        let (mut letters, mut loop_start) = (self.letters.iter().map(project).collect::<Vec<_>>(), self.loop_start);
        let cycle = &letters[loop_start..];
        let repeats = |period: &usize| cycle.len() % period == 0 && cycle[*period..] == cycle[..cycle.len() - period];
        let period = (1..cycle.len()).find(repeats).unwrap_or(cycle.len());
        while loop_start > 0 && letters[loop_start - 1] == letters[loop_start - 1 + period] {
            loop_start -= 1;
        }
        letters.truncate(loop_start + period);
        Lasso { letters, loop_start }
    }
}

/// The trace that starts like `trace` and then repeats its steps `from..to` forever.
pub fn prefix(trace: &Lasso, from: usize, to: usize) -> Lasso {
    Lasso { letters: (0..to).map(|step| trace.letters[trace.position(step)].clone()).collect(), loop_start: from }
}

/// `trace` from step `from` on.
pub fn suffix(trace: &Lasso, from: usize) -> Lasso {
    let letters = (from..from + trace.letters.len()).map(|step| trace.letters[trace.position(step)].clone());
    Lasso { letters: letters.collect(), loop_start: trace.loop_start }
}

/// A circuit that plays `trace` on `signals` of `track`. With an `exit`, it may go on with that trace at the end of any
/// round of the loop, if [`CHOICE`] says so, and raises [`MARK`] from then on.
pub fn driver(trace: &Lasso, exit: Option<&Lasso>, track: Track, signals: &[Signal]) -> Circuit {
    let mut circuit = Circuit::default();
    let length = trace.letters.len();
    let parts = [(0, trace)].into_iter().chain(exit.map(|exit| (length, exit)));
    let steps: Vec<_> = parts.flat_map(|(base, part)| (0..part.letters.len()).map(move |t| (base, part, t))).collect();
    let leave = if exit.is_some() { circuit.input(track.signal(CHOICE)) } else { Lit::FALSE };
    let edges = |(state, &(base, part, step)): (usize, &(usize, &Lasso, usize))| {
        let leave = if state + 1 == length { leave } else { Lit::FALSE };
        vec![(!leave, base + part.position(step + 1)), (leave, length)]
    };
    let at = explicit_states(&mut circuit, &steps.iter().enumerate().map(edges).collect::<Vec<_>>());
    for &signal in signals {
        let high = steps.iter().zip(&at).filter(|((_, part, step), _)| part.value(*step, signal));
        let value = circuit.any(high.map(|(_, at)| *at));
        circuit.outputs.push((track.signal(signal), value));
    }
    if exit.is_some() {
        let left = circuit.any(at[length..].iter().copied());
        circuit.outputs.push((track.signal(MARK), left));
    }
    circuit
}

/// Adds a state machine that starts in state 0, given each state's guarded edges. Returns "is in it" for each state.
pub fn explicit_states(circuit: &mut Circuit, edges: &[Vec<(Lit, usize)>]) -> Vec<Lit> {
    let bits: Vec<Lit> = (0..edges.len().next_power_of_two().ilog2()).map(|_| circuit.latch(false)).collect();
    let at: Vec<Lit> = (0..edges.len()).map(|state| circuit.equals(&bits, state as u64)).collect();
    for (place, &bit) in bits.iter().enumerate() {
        let sets_bit = |(edges, at): (&Vec<(Lit, usize)>, &Lit)| {
            let guard = circuit.any(edges.iter().filter(|(_, to)| to >> place & 1 == 1).map(|(guard, _)| *guard));
            circuit.and(*at, guard)
        };
        let cases: Vec<Lit> = edges.iter().zip(&at).map(sets_bit).collect();
        let next = circuit.any(cases);
        circuit.set_next(bit, next);
    }
    at
}
