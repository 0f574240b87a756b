//! Random inputs that keep the safety assumptions, as a test bench would.

use bitvec::vec::BitVec;

use super::Trace;
use crate::assumptions::Monitors;
use crate::automata::is_safety;
use crate::circuit::{Circuit, Lit, Simulation};
use crate::collections::{Map, Set};
use crate::ltl::{Formula, Signal};
use crate::run;
use crate::sat::Sat;
use crate::spec::Spec;

/// With this much work it may be possible to see what the circuits themselves will leave open.
const FUEL_FOR_FORESIGHT: u64 = 1 << 23;

impl Trace {
    /// Inputs for `system`, and the first step, if any, at which no inputs kept the safety assumptions.
    pub fn random_within_assumptions(spec: &Spec, system: &Circuit, steps: usize, seed: u64) -> (Trace, Option<usize>) {
        let (circuit, aims) = aims(spec, system);
        let (mut trace, mut random) = (Trace::random(spec, steps, seed, 0.5), fastrand::Rng::with_seed(seed));
        let (mut state, mut chooser, mut broken) = (Simulation::new(&circuit), Chooser::new(&circuit, &aims), None);
        for (step, letter) in trace.letters.iter_mut().enumerate() {
            let mut drawn = state.clone();
            drawn.step(|signal| letter[signal.index()].into());
            if broken.is_none() && drawn.value(aims[0]) & 1 == 0 {
                random.shuffle(&mut chooser.inputs);
                if !aims.iter().any(|aim| chooser.repair(&drawn, *aim, letter)) {
                    broken = Some(step);
                }
            }
            state.step(|signal| letter[signal.index()].into());
        }
        (trace, broken)
    }
}

/// The system with the monitors, and conditions on a step under which the assumptions can go on, the safest first.
fn aims(spec: &Spec, system: &Circuit) -> (Circuit, Vec<Lit>) {
    let safety = Formula::all(spec.assumption().conjuncts().into_iter().filter(|part| is_safety(&part.simplified())));
    let mut monitors = Monitors::new(spec, &safety);
    let regions = [monitors.forceable(spec), monitors.satisfiable()];
    let (mut monitors, regions) = monitors.behind(system, regions);
    let exact = run::with_fuel(FUEL_FOR_FORESIGHT, || monitors.satisfiable());
    let aims = monitors.circuit.one_step_on(&Vec::from_iter(exact.into_iter().chain(regions)));
    (monitors.circuit, aims)
}

struct Chooser {
    sat: Sat,
    latches: Vec<Lit>,
    inputs: Vec<(Signal, Lit)>,
}

impl Chooser {
    fn new(circuit: &Circuit, aims: &[Lit]) -> Chooser {
        let leaves: Set<Lit> = circuit.leaves(aims.iter().copied()).into_iter().collect();
        let latches = circuit.latches().map(|(latch, ..)| latch).filter(|latch| leaves.contains(latch)).collect();
        let inputs = circuit.inputs().filter(|(_, lit)| leaves.contains(lit)).collect();
        Chooser { sat: Sat::new(circuit.clone()), latches, inputs }
    }

    /// Changes `letter` so that `aim` holds in the step that was `drawn`: an input keeps its value if those before allow.
    fn repair(&mut self, drawn: &Simulation, aim: Lit, letter: &mut BitVec) -> bool {
        let as_drawn = |lit: &Lit| lit.negated_if(drawn.value(*lit) & 1 == 0);
        let mut settled: Vec<Lit> = self.latches.iter().map(as_drawn).chain([aim]).collect();
        let model = |sat: &Sat| self.inputs.iter().map(|(_, lit)| (*lit, sat.value(*lit))).collect::<Map<Lit, bool>>();
        if !self.sat.solve(&settled) {
            return false;
        }
        let mut values = model(&self.sat);
        for &(signal, lit) in &self.inputs {
            settled.push(as_drawn(&lit));
            if values[&lit] != letter[signal.index()] {
                match self.sat.solve(&settled) {
                    true => values = model(&self.sat),
                    false => _ = settled.pop(),
                }
            }
            letter.set(signal.index(), values[&lit]);
        }
        true
    }
}
