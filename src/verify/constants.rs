//! Cases in which an input never changes, such as "no alarm without a fire".
//!
//! With that input as a constant, the timetable shows that all which waits for it is constant too, however long the
//! delay lines are on the way. If the case leaves open which input it is, each is tried.

use super::cone::Extract;
use super::product::{Product, Query};
use super::prover::{Lemmas, Outcome, Progress, Prover};
use super::timetable::Timetable;
use super::trajectory::conditions;
use crate::circuit::{Circuit, Lit, Node};

/// Each option costs a simulation of the whole cone, which BDDs do for all at once.
const MOST_OPTIONS: usize = 256;
const LONGEST: u32 = 1 << 12;

pub struct Constants<'a> {
    product: &'a Product,
    /// The options that are not yet refuted. `None` if the query has none.
    progress: Progress<'a, Option<Vec<Vec<Lit>>>>,
}

impl<'a> Constants<'a> {
    pub fn new(product: &'a Product) -> Constants<'a> {
        Constants { product, progress: Progress::default() }
    }
}

impl<'a> Prover<'a> for Constants<'a> {
    fn decide(&mut self, query: &'a Query, lemmas: &mut Lemmas) -> Outcome {
        let circuit = &self.product.circuit;
        let Some(open) = self.progress.on(query, lemmas, || options(circuit, query)) else { return Outcome::Pass };
        while let Some(held) = open.last() {
            if !refutes(circuit, query, lemmas, held) {
                return Outcome::Pass;
            }
            open.pop();
        }
        Outcome::NoRun
    }
}

fn is_input(circuit: &Circuit, lit: Lit) -> bool {
    matches!(circuit.node(lit), Node::Input(_))
}

/// Lists of input literals, such that on every fair run those of one list always hold.
fn options(circuit: &Circuit, query: &Query) -> Option<Vec<Vec<Lit>>> {
    let always = query.always.iter().flat_map(|lit| circuit.conjuncts(*lit, |_| true));
    let held: Vec<Lit> = always.filter(|lit| is_input(circuit, *lit)).collect();
    if !held.is_empty() {
        return Some(vec![held]);
    }
    query.finally.iter().find_map(|lit| {
        let flags = Some(circuit.conjuncts(!*lit, |_| true)).filter(|flags| flags.len() <= MOST_OPTIONS)?;
        flags.into_iter().map(|flag| held_while_low(circuit, flag)).collect()
    })
}

/// For a latch that stays high once it is: the input literals that always hold if it never rises.
fn held_while_low(circuit: &Circuit, flag: Lit) -> Option<Vec<Lit>> {
    let Node::Latch { next, .. } = circuit.node(flag) else { return None };
    let needed = circuit.conjuncts(!next.negated_if(flag.is_negated()), |_| true);
    let held: Vec<Lit> = needed.iter().copied().filter(|lit| is_input(circuit, *lit)).collect();
    (needed.contains(&!flag) && !held.is_empty()).then_some(held)
}

/// Whether no run on which the `held` literals always hold is fair.
fn refutes(circuit: &Circuit, query: &Query, lemmas: &Lemmas, held: &[Lit]) -> bool {
    let mut equal = lemmas.equal.clone();
    equal.extend(held.iter().map(|lit| (lit.positive(), Lit::constant(!lit.is_negated()))));
    let extract = Extract::new(circuit, query.lits(), &equal);
    let all = |lits: &[Lit]| lits.iter().map(|lit| extract.of(*lit)).collect();
    let query = Query { always: all(&query.always), finally: all(&query.finally), often: all(&query.often) };
    let mut timetable = Timetable::default();
    let Some(shape) = timetable.complete(&extract.circuit, LONGEST) else { return false };
    conditions(&timetable, shape, &query, &mut Circuit::default()).contains(&Lit::FALSE)
}
