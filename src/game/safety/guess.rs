//! Strategies that are read off the circuit. They need no BDD, so they serve where none can be built.

use super::Part;
use crate::circuit::{Circuit, Copier, Lit};
use crate::spec::Semantics;

/// Each controlled input with the literal that it is set to.
type Guess = Vec<(Lit, Lit)>;

/// A guess that evidently wins `part`. Its gates are added to `circuit`.
pub fn winning(circuit: &mut Circuit, part: &Part, semantics: Semantics) -> Option<Guess> {
    let inputs: Vec<Lit> = part.controlled.iter().map(|signal| circuit.input(*signal)).collect();
    let safe = circuit.all(part.conjuncts.iter().copied());
    let constant = |value: Lit| inputs.iter().map(|input| (*input, value)).collect();
    let mut guesses: Vec<Guess> = vec![constant(Lit::FALSE), constant(Lit::TRUE)];
    if let ([input], Semantics::Mealy) = (&inputs[..], semantics) {
        guesses.push(vec![(*input, if_set(circuit, safe, *input))]);
    }
    guesses.into_iter().find(|guess| wins(circuit, part, guess))
}

/// Whether this step is `safe` if `input` is set. Setting it just then is safe whenever anything is.
fn if_set(circuit: &mut Circuit, safe: Lit, input: Lit) -> Lit {
    let mut copier = Copier::default();
    circuit.leaves([safe]).into_iter().for_each(|leaf| copier.bind(leaf, leaf));
    copier.bind(input, Lit::TRUE);
    copier.copy(&circuit.clone(), circuit, safe)
}

fn wins(circuit: &Circuit, part: &Part, guess: &Guess) -> bool {
    let mut closed = Circuit::default();
    let mut copier = Copier::default();
    let latches: Vec<_> = circuit.latches().collect();
    latches.iter().for_each(|(latch, _, reset)| copier.bind(*latch, closed.latch(*reset)));
    for (input, value) in guess {
        let value = copier.copy(circuit, &mut closed, *value);
        copier.bind(*input, value);
    }
    let behind = circuit.cone(part.conjuncts.iter().copied(), |_| true);
    for (latch, next, _) in latches.into_iter().filter(|(latch, ..)| behind.binary_search(latch).is_ok()) {
        let [latch, next] = [latch, next].map(|lit| copier.copy(circuit, &mut closed, lit));
        closed.set_next(latch, next);
    }
    let conjuncts: Vec<Lit> = part.conjuncts.iter().map(|lit| copier.copy(circuit, &mut closed, *lit)).collect();
    let safe = closed.all(conjuncts);
    closed.evidently_keeps(safe)
}
