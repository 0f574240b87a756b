//! Turn-taking: outputs that must not be true together are each given steps of their own.
//!
//! That needs no wire between their writers, and it cuts one game over all of them into a small one for each.

use super::duties::{Duty, Internal};
use crate::circuit::Circuit;
use crate::collections::{Map, connected, distinct};
use crate::ltl::{Formula, Signal};
use crate::spec::{Semantics, Spec};

/// One process's game over fewer exclusive outputs than this is easy as it stands.
const FEW_OUTPUTS: usize = 4;

/// Takes its turns together: one output, or where several processes compete, all of one process's.
type Party = Vec<Signal>;

/// For each group of exclusive outputs, its parties in the order of their turns.
#[derive(Default)]
pub struct Rotas(Vec<Vec<Party>>);

impl Rotas {
    /// Replaces the duties that turn-taking keeps by those of the single parties.
    pub fn replacing(duties: &mut Vec<Duty>, spec: &Spec) -> Rotas {
        let (exclusions, others): (Vec<Duty>, Vec<Duty>) =
            duties.drain(..).partition(|duty| is_exclusion(spec, &duty.formula));
        *duties = others;
        let mut rotas = Vec::new();
        for group in connected(exclusions.iter().map(|duty| duty.formula.signals())) {
            let group: Vec<&Duty> = group.iter().map(|index| &exclusions[*index]).collect();
            let outputs = distinct(group.iter().flat_map(|duty| duty.formula.signals()));
            let is_joint = group.iter().any(|duty| duty.team.len() > 1);
            if !is_joint && outputs.len() < FEW_OUTPUTS {
                duties.extend(group.into_iter().cloned());
                continue;
            }
            let parties = connected(outputs.iter().map(|output| spec.writer(*output).filter(|_| is_joint)));
            let parties: Vec<Party> =
                parties.iter().map(|party| party.iter().map(|index| outputs[*index]).collect()).collect();
            let party_of: Map<Signal, &Party> =
                parties.iter().flat_map(|party| party.iter().map(move |output| (*output, party))).collect();
            let duty = |party: &Party, formula| Duty {
                team: spec.writer(party[0]).into_iter().collect(),
                table: None,
                formula,
            };
            for formula in group.iter().map(|duty| &duty.formula) {
                let alone = |party: &Party| {
                    formula.substitute(|output| (party_of[&output] != party).then(|| Formula::constant(false)))
                };
                duties.extend(
                    distinct(formula.signals().iter().map(|output| party_of[output]))
                        .into_iter()
                        .map(|party| duty(party, alone(party))),
                );
            }
            duties.extend(outputs.iter().map(|output| duty(party_of[output], waits(spec, *output, party_of[output]))));
            rotas.push(parties.clone());
        }
        Rotas(rotas)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Every turn comes round.
    pub fn assumptions(&self, spec: &Spec) -> Vec<Formula> {
        self.0
            .iter()
            .flatten()
            .map(|party| Formula::atom(Internal(spec).turn(party[0])).eventually().always())
            .collect()
    }

    /// Defines each party's turn in its writer's circuit.
    pub fn add_turns(&self, spec: &Spec, circuits: &mut [Circuit]) {
        for rota in &self.0 {
            for (party, place, writer) in
                rota.iter().zip(0..).filter_map(|(party, place)| Some((party, place, spec.writer(party[0])?)))
            {
                let phase = circuits[writer].counter(rota.len() as u64 - 1, true);
                let turn = circuits[writer].equals(&phase, place);
                circuits[writer].outputs.push((Internal(spec).turn(party[0]), turn));
            }
        }
    }
}

/// The output is true only in its party's turn.
fn waits(spec: &Spec, output: Signal, party: &Party) -> Formula {
    let (rests, turn) = (!Formula::atom(output), Formula::atom(Internal(spec).turn(party[0])));
    match spec.semantics {
        Semantics::Moore => rests.and(&turn.or(&rests.next(1)).always()),
        Semantics::Mealy => turn.or(&rests).always(),
    }
}

/// An invariant of the outputs at one step that holds when all of them are false.
fn is_exclusion(spec: &Spec, formula: &Formula) -> bool {
    formula.as_always().is_some_and(|body| {
        let holds_at_rest = || body.substitute(|_| Some(Formula::constant(false))).as_const() == Some(true);
        body.horizon() == Some(0)
            && body.signals().iter().all(|signal| spec.writer(*signal).is_some())
            && holds_at_rest()
    })
}
