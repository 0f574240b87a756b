//! The checker against evaluation on lassos and against an explicit search.

use fastrand::Rng;

use super::*;
use crate::ltl::random;

#[test]
fn satisfiability_agrees_with_lassos() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..3000 {
        let f = Formula::all((0..rng.u32(1..4)).map(|_| random::formula(&mut rng, 2, 3)));
        match satisfiable(&f) {
            Some(lasso) => assert!(lasso.satisfies(&f), "{f:?} on {lasso:?}"),
            None => assert!((0..200).all(|_| !random::lasso(&mut rng, 2).satisfies(&f)), "{f:?}"),
        }
    }
}
