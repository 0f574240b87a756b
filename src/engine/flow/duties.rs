//! Who answers for each conjunct of the guarantees.

use crate::channel::Ports;
use crate::circuit::Lit;
use crate::collections::{Map, connected, distinct};
use crate::ltl::{Formula, Op, Signal};
use crate::spec::{Semantics, Spec};

/// What to do with a conjunct over the outputs of several processes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sharing {
    /// One process answers for it, and treats the others' outputs as inputs.
    Follow,
    /// The processes take turns, and rest in between, where that keeps it. Otherwise as `Lockstep`.
    Turns,
    /// They all run one strategy, on copies that are equal at every step.
    Lockstep,
}

/// Signals past the declared ones, which a process's own circuit defines for its strategies.
#[derive(Clone, Copy)]
pub struct Internal<'a>(pub &'a Spec);

impl Internal<'_> {
    fn signal(self, block: usize, index: usize) -> Signal {
        Signal((block * self.0.signals.len() + index) as u32)
    }

    pub fn ports(self, wire: Signal) -> Ports {
        Ports { wire, data: self.signal(1, wire.index()), beat: self.signal(2, wire.index()) }
    }

    fn turn(self, process: usize) -> Signal {
        self.signal(3, process)
    }

    pub fn first_unused(self) -> u32 {
        self.turn(self.0.processes.len()).0
    }
}

/// A conjunct, and the processes that answer for it.
pub struct Duty {
    pub team: Vec<usize>,
    pub formula: Formula,
}

pub struct Duties {
    pub all: Vec<Duty>,
    /// The game's own, and that every turn comes round.
    pub assumptions: Vec<Formula>,
    /// Groups of processes that take turns.
    rotas: Vec<Vec<usize>>,
    /// Whether any conjunct is over the outputs of several processes.
    pub has_joint: bool,
}

impl Duties {
    pub fn new(spec: &Spec, sharing: Sharing) -> Duties {
        let (mut all, mut exclusions, mut has_joint) = (Vec::new(), Vec::new(), false);
        for guarantee in &spec.guarantees {
            for formula in conjuncts(spec, &guarantee.formula) {
                let mut team = writers(spec, &formula);
                has_joint |= team.len() > 1;
                match sharing {
                    _ if team.len() <= 1 => {}
                    Sharing::Follow => {
                        team = vec![guarantee.process.filter(|own| team.contains(own)).unwrap_or(team[team.len() - 1])]
                    }
                    Sharing::Turns if is_exclusion(spec, &formula) => {
                        let alone = |process: usize| {
                            formula.substitute(|signal| {
                                (spec.writer(signal) != Some(process)).then(|| Formula::constant(false))
                            })
                        };
                        all.extend(team.iter().map(|process| Duty { team: vec![*process], formula: alone(*process) }));
                        exclusions.push(formula);
                        continue;
                    }
                    Sharing::Turns | Sharing::Lockstep => {}
                }
                all.push(Duty { team, formula });
            }
        }
        let mut duties = Duties { all, assumptions: spec.assumption().conjuncts(), rotas: Vec::new(), has_joint };
        for group in connected(exclusions.iter().map(|formula| writers(spec, formula))) {
            duties.take_turns(spec, distinct(group.iter().flat_map(|index| exclusions[*index].signals())));
        }
        // A conjunct over inputs alone is for the assumptions to keep, and for the final check to test.
        duties.all.retain(|duty| !duty.team.is_empty() && duty.formula.as_const().is_none());
        duties
    }

    /// Each of the `outputs` may be true only in the turn of its writer.
    fn take_turns(&mut self, spec: &Spec, outputs: Vec<Signal>) {
        let mut rota = Vec::new();
        for (output, process) in outputs.into_iter().filter_map(|output| Some((output, spec.writer(output)?))) {
            let (rests, turn) = (!Formula::atom(output), Formula::atom(Internal(spec).turn(process)));
            let formula = match spec.semantics {
                Semantics::Moore => rests.and(&turn.or(&rests.next(1)).always()),
                Semantics::Mealy => turn.or(&rests).always(),
            };
            self.all.push(Duty { team: vec![process], formula });
            self.assumptions.push(turn.eventually().always());
            rota.push(process);
        }
        self.rotas.push(distinct(rota));
    }

    /// Defines each process's turn in its circuit.
    pub fn add_turns(&self, spec: &Spec, circuits: &mut [crate::circuit::Circuit]) {
        let places: Map<usize, (u64, u64)> = self
            .rotas
            .iter()
            .flat_map(|rota| rota.iter().zip(0..).map(|(process, place)| (*process, (place, rota.len() as u64))))
            .collect();
        for (process, (place, length)) in places {
            let circuit = &mut circuits[process];
            let phase = circuit.counter(length - 1, true);
            let turn: Lit = circuit.equals(&phase, place);
            circuit.outputs.push((Internal(spec).turn(process), turn));
        }
    }
}

/// Splits only for the sake of outputs: a condition on the inputs stays in one piece, so that it can travel as one.
fn conjuncts(spec: &Spec, formula: &Formula) -> Vec<Formula> {
    let mut acts: Map<&Formula, bool> = Map::default();
    for f in formula.subformulas() {
        let is_output = matches!(f.op(), Op::Atom(signal) if spec.writer(*signal).is_some());
        acts.insert(f, is_output || f.op().operands().any(|operand| acts[operand]));
    }
    let (first, mut conditions) = (spec.signals.len(), Vec::new());
    let is_condition = |f: &Formula| !acts[f] && f.as_const().is_none() && !matches!(f.op(), Op::Atom(_) | Op::Not(_));
    let abstracted = formula.replace(|f| {
        conditions.extend(is_condition(f).then(|| f.clone()));
        is_condition(f).then(|| Formula::atom(Signal((first + conditions.len() - 1) as u32)))
    });
    let condition = |signal: Signal| Some(conditions[signal.index().checked_sub(first)?].clone());
    abstracted.conjuncts().iter().map(|conjunct| conjunct.substitute(condition)).collect()
}

fn writers(spec: &Spec, formula: &Formula) -> Vec<usize> {
    distinct(formula.signals().into_iter().filter_map(|signal| spec.writer(signal)))
}

/// An invariant of the outputs at one step that holds when all of them are false.
fn is_exclusion(spec: &Spec, formula: &Formula) -> bool {
    formula.as_always().is_some_and(|body| {
        let at_rest = body.substitute(|signal| spec.writer(signal).map(|_| Formula::constant(false)));
        body.horizon() == Some(0)
            && at_rest.as_const() == Some(true)
            && body.signals().iter().all(|signal| spec.writer(*signal).is_some())
    })
}
