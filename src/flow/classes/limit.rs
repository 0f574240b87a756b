//! Classes of whole traces, read on the states in which the monitors end up, and the flags that announce them.

use num_bigint::BigUint;

use super::meaning::Meanings;
use super::{Monitors, Partition, Sight, View};
use crate::bdd::{Function, Var};
use crate::circuit::{Circuit, Lit};
use crate::collections::{Map, Set, distinct};
use crate::flow::tuning::READABLE_LATCHES;
use crate::ltl::Formula;
use crate::symbolic::{Encoding, Latch, Machine, greatest, least};

/// Each leaf has four variables: its own, the next value's, and both again for the second trace.
const SECOND: usize = 2;

/// Rises once a class bit's final value is certain, and never falls.
pub struct Flag {
    /// The value that is certain.
    pub value: bool,
    pub lit: Lit,
    /// What is then certain of the source's signals, if that is short to say.
    pub meaning: Option<Formula>,
}

/// The rows of Δ, for each source apart.
pub struct LimitClasses {
    encoding: Encoding,
    machine: Machine,
    meanings: Meanings,
    pub sources: Vec<SourceClasses>,
}

pub struct SourceClasses {
    pub source: usize,
    pub count: BigUint,
    bits: Vec<Function>,
    latches: Vec<Var>,
    /// Both over the source's latches and the clocks.
    reachable: Function,
    late: Function,
}

impl LimitClasses {
    pub fn new(monitors: &Monitors, view: &View) -> LimitClasses {
        let (encoding, sights) = (Encoding::new(monitors.order(), 2 * SECOND), view.sights_in(&monitors.circuit));
        let sight = |var: Var| sights[encoding.leaf(var).index()];
        let machine = Machine::new(&monitors.circuit, &encoding);
        let second = |var: Var| if sight(var).is_hidden() { var.offset(SECOND) } else { var };
        let product = two_traces(&machine, second);
        let states_where = |wanted: &dyn Fn(Var) -> bool| -> Vec<Var> {
            product.state_vars().into_iter().filter(|var| wanted(*var)).collect()
        };

        let (reachable, late) = late_states(&product, &Function::constant(true));
        let accepting = encoding.function(&monitors.circuit, monitors.accepting);
        // The complement of Δ: one output trace satisfies the guarantee on both traces.
        let chosen = states_where(&|var| matches!(sight(var), Sight::Controlled | Sight::Mixed));
        let settled = settled_states(monitors, &encoding, &machine);
        let accepted = &accepting & &settled;
        let compatible = (&late & &accepted).and_exists(&accepted.rename(second), &chosen);
        let late = late & settled & encoding.function(&monitors.circuit, monitors.assumed);

        let one_trace = states_where(&|var| {
            var.index() % (2 * SECOND) == SECOND || !matches!(sight(var), Sight::Source(_) | Sight::Clock)
        });
        let (reachable, late) = (reachable.exists(&one_trace), late.exists(&one_trace));
        let (states, clocks) = (machine.state_vars(), states_where(&|var| sight(var) == Sight::Clock));
        let classes_of = |source: usize| {
            let (latches, others): (Vec<Var>, Vec<Var>) = states
                .iter()
                .filter(|var| sight(**var) != Sight::Clock)
                .partition(|var| sight(**var) == Sight::Source(source));
            let (reachable, late) = (reachable.exists(&others), late.exists(&others));
            let partition = Partition::of_rows(&latches, std::slice::from_ref(&compatible), &late.exists(&clocks));
            SourceClasses { source, count: partition.count(), bits: partition.bits(), latches, reachable, late }
        };
        let sources =
            states.iter().filter_map(|var| if let Sight::Source(source) = sight(*var) { Some(source) } else { None });
        let sources = distinct(sources).into_iter().map(classes_of).collect();
        let late_clocks = late.exists(&states_where(&|var| sight(var) != Sight::Clock));
        LimitClasses { meanings: Meanings::new(monitors, &sights, &encoding, &late_clocks), encoding, machine, sources }
    }

    /// Δ is necessary, not sufficient: this makes every state of a source a class. False if they already were.
    pub fn refine(&mut self) -> bool {
        let mut refined = false;
        for classes in &mut self.sources {
            let own: Set<Var> = classes.latches.iter().copied().collect();
            let clocks: Vec<Var> = classes.late.support().into_iter().filter(|var| !own.contains(var)).collect();
            let states = classes.late.exists(&clocks);
            let count = states.count(&classes.latches);
            if count != classes.count {
                (classes.count, classes.bits, refined) =
                    (count, classes.latches.iter().copied().map(Function::var).collect(), true);
            }
        }
        refined
    }

    /// For each class bit and value, "every late state still reachable has it", as gates in the monitors' circuit.
    pub fn flags(&self, circuit: &mut Circuit) -> Vec<Flag> {
        let latches: Map<Var, &Latch> = self.machine.latches.iter().map(|latch| (latch.var, latch)).collect();
        let can_enter = |states: &Function| {
            let next: Vec<_> = states.support().into_iter().map(|var| (var, latches[&var].next.clone())).collect();
            states.compose(&next).exists(&self.machine.inputs)
        };
        let (mut flags, mut seen) = (Vec::new(), Set::default());
        for classes in &self.sources {
            for (bit, value) in classes.bits.iter().flat_map(|bit| [(bit, true), (bit, false)]) {
                let (holds, fails) = (bit.negated_if(!value), &classes.late & bit.negated_if(value));
                let certain = (!least(|z| &fails | can_enter(z))).simplify(&classes.reachable);
                if !certain.is_false() && !certain.is_true() && seen.insert(certain.clone()) {
                    let lit = self.encoding.gates(circuit, &certain);
                    let is_short = holds.support().len() <= READABLE_LATCHES;
                    let meaning = is_short.then(|| self.meanings.of(&holds, classes.source, &classes.late)).flatten();
                    flags.push(Flag { value, lit, meaning });
                }
            }
        }
        flags
    }

    /// Each class bit of a source as a formula over its signals, where that is short to say.
    pub fn bit_formulas(&self, classes: &SourceClasses) -> Vec<Option<Formula>> {
        classes.bits.iter().map(|bit| self.meanings.of(bit, classes.source, &classes.late)).collect()
    }
}

/// The states from which a run can go on for ever while every leaf keeps its value. A state such as "a has come, and b
/// must follow" can be entered arbitrarily late, but no trace ends up in it.
fn settled_states(monitors: &Monitors, encoding: &Encoding, machine: &Machine) -> Function {
    let mut circuit = monitors.circuit.clone();
    let is_encoded = |lit: &Lit| circuit.leaves([*lit]).iter().all(|leaf| encoding.get(*leaf).is_some());
    let leaves: Vec<Lit> = monitors.leaves.iter().map(|(_, lit)| *lit).filter(is_encoded).collect();
    let next = circuit.one_step_on(&leaves);
    let changes: Vec<Lit> = leaves.iter().zip(next).map(|(now, next)| circuit.xor(*now, next)).collect();
    let stays = !Function::any(encoding.functions(&circuit, &changes));
    greatest(|z| machine.before(z).and_exists(&stays, &machine.inputs))
}

/// The states reachable over `allowed` steps, and those of them that a run can be in arbitrarily late.
pub fn late_states(machine: &Machine, allowed: &Function) -> (Function, Function) {
    let (reachable, mut image) = (machine.reachable(allowed), machine.image(allowed));
    let mut late = reachable.clone();
    loop {
        let later = image.apply(&late);
        if later == late {
            return (reachable, late);
        }
        late = later;
    }
}

/// The machine beside a copy of itself, with which it shares the variables that `second` leaves alone.
fn two_traces(machine: &Machine, second: impl Fn(Var) -> Var) -> Machine {
    let copied = machine.latches.iter().filter(|latch| second(latch.var) != latch.var);
    let copies =
        copied.map(|latch| Latch { var: second(latch.var), next: latch.next.rename(&second), reset: latch.reset });
    let inputs = distinct(machine.inputs.iter().flat_map(|var| [*var, second(*var)]));
    Machine { latches: machine.latches.iter().cloned().chain(copies).collect(), inputs }
}
