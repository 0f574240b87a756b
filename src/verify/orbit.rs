//! The one run of some clocks, which are latches that no input influences.

use bitvec::vec::BitVec;

use super::cone::Extract;
use super::invariant::Confinement;
use super::model::{Model, Part};
use super::preimage::Steps;
use crate::bdd::Function;
use crate::circuit::{Circuit, Lit, Simulation};
use crate::collections::Map;
use crate::run;

/// Confines the `shared` steps to the values that the `clocks` take.
pub fn confinement(model: &Model, clocks: &[Lit], shared: &Steps) -> Confinement {
    let mut clocks = clocks.to_vec();
    clocks.sort_by_cached_key(|clock| model.manager.level(model.encoding.var(*clock)));
    let literals: Vec<Function> =
        clocks.iter().map(|clock| model.manager.literal(model.encoding.var(*clock), true)).collect();
    let (values, loop_start) = orbit(model.circuit, &clocks);
    let set = |values: &[BitVec]| set_of(values.iter().collect(), &literals, 0);
    let recurring = &values[loop_start..];
    Confinement {
        stem: shared.meeting(vec![Part::new(set(&values))]),
        cycle: shared.meeting(vec![Part::new(set(recurring))]),
        anchor: (recurring.len() > model.tuning.short_period).then(|| set(&values[values.len() - 1..])),
    }
}

/// The values of the `clocks` at each step until the run repeats, and the step that it goes back to.
fn orbit(circuit: &Circuit, clocks: &[Lit]) -> (Vec<BitVec>, usize) {
    let cone = Extract::new(circuit, clocks.iter().copied(), &Map::default());
    let clocks: Vec<Lit> = clocks.iter().map(|clock| cone.of(*clock)).collect();
    let mut simulation = Simulation::new(&cone.circuit);
    let (mut values, mut steps) = (Vec::new(), Map::<BitVec, usize>::default());
    loop {
        run::spend(8 + clocks.len() as u64 / 4);
        let state = simulation.state().iter().map(|latch| *latch != 0).collect();
        let first_seen = *steps.entry(state).or_insert(values.len());
        if first_seen < values.len() {
            return (values, first_seen);
        }
        simulation.step(|_| unreachable!("no input influences a clock"));
        values.push(clocks.iter().map(|clock| simulation.value(*clock) != 0).collect());
    }
}

/// The set of `values`, on their bits from `first` on.
fn set_of(values: Vec<&BitVec>, literals: &[Function], first: usize) -> Function {
    if values.is_empty() || first == literals.len() {
        return Function::constant(!values.is_empty());
    }
    run::spend(4 + values.len() as u64 / 4);
    let (high, low) = values.into_iter().partition(|value| value[first]);
    let [high, low] = [high, low].map(|values| set_of(values, literals, first + 1));
    literals[first].ite(&high, &low)
}
