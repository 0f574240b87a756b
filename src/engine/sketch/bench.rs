//! A test bench for one game: an environment that keeps the assumptions, and monitors for the formulas.
//!
//! A fixed input trace would teach little where assumptions tie inputs to outputs: the solver would change an output,
//! and so void the assumption. So a run is given by *wishes*. Each input is as wished, unless that breaks an
//! assumption, or the run is in a *hurry* to meet a fairness assumption.

use crate::automata::{Acceptance, Translator};
use crate::circuit::{Circuit, Lit, Node, compose};
use crate::collections::{Map, Set};
use crate::ltl::{Formula, Signal};
use crate::spec::{Semantics, Spec};

/// What one assumption asks of the present step.
struct Demand {
    signals: Set<Signal>,
    /// That it has held so far, which may be taken for granted.
    intact: Lit,
    kept: Lit,
    advanced: Lit,
    hurry: Signal,
}

/// A fairness assumption's two signals.
#[derive(Clone, Copy)]
pub struct Fairness {
    /// An input of the bench.
    pub hurry: Signal,
    /// An output, true at the steps that serve the assumption.
    pub served: Signal,
}

pub struct Bench {
    /// Writes the game's inputs, and one further signal for each literal of the two conditions.
    circuit: Circuit,
    ports: Map<Lit, Signal>,
    assumption: Acceptance,
    /// In groups of the same form, as a family's are.
    guarantees: Vec<Vec<Acceptance>>,
    /// Each input of the game with its wish.
    pub wishes: Vec<(Signal, Signal)>,
    pub fairness: Vec<Fairness>,
    /// The wishes and hurries are signals below this one.
    pub signals: u32,
    /// The furthest that a formula looks ahead in one go.
    pub horizon: usize,
}

/// Processes on the bench. Only wishes, hurries and holes are left as inputs.
pub struct Closed {
    pub circuit: Circuit,
    pub assumption: Acceptance,
    pub guarantee: Acceptance,
    pub guarantees: Vec<Vec<Acceptance>>,
}

impl Bench {
    pub fn new(spec: &Spec) -> Bench {
        let (mut circuit, mut translator) = (Circuit::default(), Translator::default());
        let mut numbers = (spec.signals.len() as u32..).map(Signal);
        let mut fresh = || numbers.next().expect("the range is endless");
        let wishes: Vec<(Signal, Signal)> = spec.inputs().into_iter().map(|input| (input, fresh())).collect();

        let (mut demands, mut fairness, mut assumptions) = (Vec::new(), Vec::new(), Vec::new());
        for formula in spec.assumption().conjuncts() {
            let condition = translator.translate(&mut circuit, &formula);
            let [kept, advanced] = [false, true].map(|with_liveness| step(&mut circuit, &condition, with_liveness));
            let hurry = fresh();
            if advanced != kept {
                fairness.push(Fairness { hurry, served: fresh() });
                circuit.outputs.push((fairness[fairness.len() - 1].served, advanced));
            }
            let intact = if let Acceptance::Stays(lit) = condition { lit } else { Lit::TRUE };
            demands.push(Demand { signals: formula.signals().into_iter().collect(), intact, kept, advanced, hurry });
            assumptions.push(condition);
        }
        let signals = fresh().0;

        let mut known = known_before_the_inputs(spec);
        for &(input, wish) in &wishes {
            let value = bent(&mut circuit, &demands, &known, input, wish);
            circuit.outputs.push((input, value));
            known.insert(input);
        }

        // One by one, each is seen to fail as early as can be.
        let (mut guarantees, mut places): (Vec<Vec<Acceptance>>, Map<Formula, usize>) = Default::default();
        for formula in spec.guarantee().conjuncts() {
            let place = *places.entry(formula.canonical().0).or_insert(guarantees.len());
            guarantees.resize(guarantees.len().max(place + 1), Vec::new());
            guarantees[place].push(translator.translate(&mut circuit, &formula));
        }
        let assumption = Acceptance::all(assumptions);
        let mut ports = Map::default();
        for lit in guarantees.iter().flatten().chain([&assumption]).flat_map(Acceptance::lits) {
            ports.entry(lit).or_insert_with(|| {
                circuit.outputs.push((fresh(), lit));
                circuit.outputs[circuit.outputs.len() - 1].0
            });
        }
        let formula = spec.assumption().and(&spec.guarantee());
        let horizon = formula.subformulas().into_iter().filter_map(Formula::horizon).max().unwrap_or(0) as usize;
        Bench { circuit, ports, assumption, guarantees, wishes, fairness, signals, horizon }
    }

    pub fn close(&self, spec: &Spec, processes: &[Circuit]) -> Closed {
        let parts = processes.iter().chain([&spec.observer, &self.circuit]);
        let circuit = compose(parts).expect("the bench waits only for outputs that do not wait for it");
        let written: Map<Signal, Lit> = circuit.outputs.iter().copied().collect();
        let moved = |condition: &Acceptance| condition.map_lits(|lit| written[&self.ports[&lit]]);
        let guarantees: Vec<Vec<Acceptance>> =
            self.guarantees.iter().map(|it| it.iter().map(moved).collect()).collect();
        Closed {
            assumption: moved(&self.assumption),
            guarantee: Acceptance::all(guarantees.concat()),
            guarantees,
            circuit,
        }
    }
}

/// The signals whose values at a step do not depend on that step's inputs.
fn known_before_the_inputs(spec: &Spec) -> Set<Signal> {
    let observer = &spec.observer;
    let is_state = |lit: Lit| observer.leaves([lit]).iter().all(|leaf| !matches!(observer.node(*leaf), Node::Input(_)));
    let observed = observer.outputs.iter().filter(|(_, lit)| is_state(*lit)).map(|(signal, _)| *signal);
    let outputs = spec.outputs().into_iter().filter(|_| spec.semantics == Semantics::Moore);
    observed.chain(outputs).collect()
}

/// Whether the present step keeps the safety part of `condition` and, `with_liveness`, serves the rest too.
fn step(circuit: &mut Circuit, condition: &Acceptance, with_liveness: bool) -> Lit {
    let mut after = |lit: Lit| {
        let is_state = circuit.leaves([lit]).iter().all(|leaf| !matches!(circuit.node(*leaf), Node::Input(_)));
        if is_state { circuit.one_step_on(&[lit])[0] } else { lit }
    };
    match condition {
        Acceptance::And(parts) | Acceptance::Or(parts) => {
            let parts: Vec<Lit> = parts.iter().map(|part| step(circuit, part, with_liveness)).collect();
            if matches!(condition, Acceptance::And(_)) { circuit.all(parts) } else { circuit.any(parts) }
        }
        Acceptance::Stays(lit) => after(*lit),
        _ if !with_liveness => Lit::TRUE,
        Acceptance::Reaches(lit) | Acceptance::Settles(lit) | Acceptance::Inf(lit) => after(*lit),
        Acceptance::Fin(lit) => !after(*lit),
    }
}

/// The value of `input`: as wished, unless that is sure to fail a demand, whatever the signals not yet `known` are.
fn bent(circuit: &mut Circuit, demands: &[Demand], known: &Set<Signal>, input: Signal, wish: Signal) -> Lit {
    let demands: Vec<&Demand> = demands.iter().filter(|demand| demand.signals.contains(&input)).collect();
    let mut value = circuit.input(wish);
    let possible = |circuit: &mut Circuit, demand: &Demand, root: Lit| {
        [false, true].map(|value| may_hold(circuit, root, known, (input, value), demand.intact))
    };
    for demand in demands.iter().filter(|demand| demand.kept != demand.advanced) {
        let ([low, high], hurry) = (possible(circuit, demand, demand.advanced), circuit.input(demand.hurry));
        let (raise, lower) = (circuit.all([high, !low, hurry]), circuit.all([low, !high, hurry]));
        let raised = circuit.or(value, raise);
        value = circuit.and(raised, !lower);
    }
    let options: Vec<[Lit; 2]> = demands.iter().map(|demand| possible(circuit, demand, demand.kept)).collect();
    let [low, high] = [0, 1].map(|value| circuit.all(options.iter().map(|possible| possible[value])));
    let raised = circuit.or(value, !low);
    circuit.and(raised, high)
}

/// Three-valued evaluation: false only if `root` is, whatever the unknown inputs are.
fn may_hold(circuit: &mut Circuit, root: Lit, known: &Set<Signal>, (input, value): (Signal, bool), intact: Lit) -> Lit {
    let mut may: Map<Lit, Lit> = Map::from_iter([Lit::FALSE, Lit::TRUE].map(|lit| (lit, lit)));
    let exactly = |value: bool| (Lit::constant(value), Lit::constant(!value));
    for lit in circuit.cone([root], |_| false) {
        let (may_be_true, may_be_false) = match circuit.node(lit) {
            _ if lit == intact.positive() => exactly(!intact.is_negated()),
            Node::And(a, b) => (circuit.and(may[&a], may[&b]), circuit.or(may[&!a], may[&!b])),
            Node::Input(signal) if signal == input => exactly(value),
            Node::Input(signal) if !known.contains(&signal) => (Lit::TRUE, Lit::TRUE),
            _ => (lit, !lit),
        };
        may.extend([(lit, may_be_true), (!lit, may_be_false)]);
    }
    may[&root]
}
