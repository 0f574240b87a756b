//! Liveness as safety, by counting (Claessen and Sörensson's k-liveness).
//!
//! A *round* ends when every `often` condition has held since the last one did. The count of rounds starts again
//! whenever a `finally` condition fails. A fair run passes every bound. Without one, some bound is never passed.

use crate::circuit::{Circuit, Lit};
use crate::verify::product::Query;

pub struct Rounds {
    /// The `finally` conditions hold now, and the `always` conditions have held so far.
    counts: Lit,
    /// This step ends a round.
    ends: Lit,
    bound: usize,
    /// At least `bound` rounds have been counted.
    reached: Lit,
    bad: Lit,
}

impl Rounds {
    /// The `always` conditions get a latch and are not simply required, so that the lemmas hold for other queries too.
    pub fn new(circuit: &mut Circuit, query: &Query) -> Rounds {
        let allowed = circuit.all(query.always.iter().copied());
        let is_spoilt = circuit.so_far(!allowed);
        let counts = circuit.all(query.finally.iter().copied().chain([!is_spoilt]));
        let ends = if let [only] = query.often[..] { only } else { all_in_turn(circuit, &query.often) };
        Rounds { counts, ends, bound: 0, reached: Lit::TRUE, bad: counts }
    }

    /// Some step of every fair run makes this true.
    pub fn bad(&self) -> Lit {
        self.bad
    }

    /// Raises the bound. The latches so far keep their meaning, so the lemmas about them stay true.
    pub fn ask_for_more(&mut self, circuit: &mut Circuit) {
        let more = 1 + self.bound / 2;
        let mut reached = self.reached;
        for _ in 0..more {
            let further = circuit.latch(false);
            let counted = circuit.ite(self.ends, reached, further);
            let next = circuit.and(self.counts, counted);
            circuit.set_next(further, next);
            reached = further;
        }
        self.bad = circuit.and(reached, self.counts);
        (self.reached, self.bound) = (reached, self.bound + more);
    }
}

/// True whenever all of `conditions` have held since it was last true.
fn all_in_turn(circuit: &mut Circuit, conditions: &[Lit]) -> Lit {
    let seen: Vec<Lit> = conditions.iter().map(|_| circuit.latch(false)).collect();
    let so_far: Vec<Lit> = seen.iter().zip(conditions).map(|(seen, now)| circuit.or(*seen, *now)).collect();
    let all = circuit.all(so_far.iter().copied());
    for (seen, so_far) in seen.into_iter().zip(so_far) {
        let next = circuit.and(so_far, !all);
        circuit.set_next(seen, next);
    }
    all
}
