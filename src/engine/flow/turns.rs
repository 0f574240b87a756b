//! Turn-taking: outputs that must not be active together are each given steps of their own.
//!
//! That needs no wire between their writers, and it cuts one game over all of them into a small one for each.

use super::duties::{Duty, Internal};
use crate::circuit::Circuit;
use crate::collections::{Map, Set, connected, distinct};
use crate::engine::flow::tuning::FEW_OUTPUTS;
use crate::ltl::{Formula, Op, Signal};
use crate::spec::{Semantics, Spec};

/// Takes its turns together: one output, or where several processes compete, all of one process's.
type Party = Vec<Signal>;

/// For each group of exclusive outputs, its parties in the order of their turns.
#[derive(Default)]
pub struct Rotas(Vec<Vec<Party>>);

impl Rotas {
    /// Replaces the duties that turn-taking keeps by those of the single parties.
    pub fn replacing(duties: &mut Vec<Duty>, spec: &Spec) -> Rotas {
        let rest = Rest::of(spec, duties);
        let (exclusions, others): (Vec<Duty>, Vec<Duty>) = duties.drain(..).partition(|duty| rest.keeps(spec, duty));
        *duties = others;
        let mut rotas = Vec::new();
        for group in connected(exclusions.iter().map(|duty| duty.formula.signals())) {
            let group: Vec<&Duty> = group.iter().map(|index| &exclusions[*index]).collect();
            match parties(spec, &group) {
                Some(parties) => {
                    duties.extend(duties_in_turn(spec, &group, &parties, &rest));
                    rotas.push(parties);
                }
                None => duties.extend(group.into_iter().cloned()),
            }
        }
        Rotas(rotas)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Every turn comes round.
    pub fn assumptions(&self, spec: &Spec) -> Vec<Formula> {
        let comes_round = |party: &Party| Formula::atom(Internal(spec).turn(party[0])).eventually().always();
        self.0.iter().flatten().map(comes_round).collect()
    }

    /// Defines each party's turn in its writer's circuit.
    pub fn add_turns(&self, spec: &Spec, circuits: &mut [Circuit]) {
        for rota in &self.0 {
            for (party, place) in rota.iter().zip(0..) {
                let Some(writer) = spec.writer(party[0]) else { continue };
                let phase = circuits[writer].counter(rota.len() as u64 - 1, true);
                let turn = circuits[writer].equals(&phase, place);
                circuits[writer].outputs.push((Internal(spec).turn(party[0]), turn));
            }
        }
    }
}

/// `None` if the group needs no turns.
fn parties(spec: &Spec, group: &[&Duty]) -> Option<Vec<Party>> {
    let outputs = distinct(group.iter().flat_map(|duty| duty.formula.signals()));
    let is_joint = group.iter().any(|duty| duty.is_joint());
    let parties = connected(outputs.iter().map(|output| spec.writer(*output).filter(|_| is_joint)));
    let party = |members: &Vec<usize>| members.iter().map(|index| outputs[*index]).collect();
    (is_joint || outputs.len() >= FEW_OUTPUTS).then(|| parties.iter().map(party).collect())
}

/// Each party keeps the exclusions while the others rest, and rests outside its turn.
fn duties_in_turn(spec: &Spec, group: &[&Duty], parties: &[Party], rest: &Rest) -> Vec<Duty> {
    let leader: Map<Signal, Signal> =
        parties.iter().flat_map(|party| party.iter().map(|output| (*output, party[0]))).collect();
    let duty = |leader: Signal, formula| Duty { team: Vec::from_iter(spec.writer(leader)), table: None, formula };
    let mut duties = Vec::new();
    let mut contested = Vec::new();
    for Duty { formula, .. } in group {
        let involved = distinct(formula.signals().iter().map(|output| leader[output]));
        if involved.len() > 1 {
            contested.extend(formula.signals());
        }
        for party in involved {
            let alone = formula.substitute(|output| (leader[&output] != party).then(|| rest.value(output)));
            duties.push(duty(party, alone));
        }
    }
    for output in distinct(contested) {
        let rests = Formula::atom(output).iff(&rest.value(output));
        let turn = Formula::atom(Internal(spec).turn(leader[&output]));
        let waits = match spec.semantics {
            Semantics::Moore => rests.and(&turn.or(&rests.next(1)).always()),
            Semantics::Mealy => turn.or(&rests).always(),
        };
        duties.push(duty(leader[&output], waits));
    }
    duties
}

/// The outputs that are high when they rest.
struct Rest(Set<Signal>);

impl Rest {
    /// An output rests at the value that most invariants ask for. Those between processes count first.
    fn of(spec: &Spec, duties: &[Duty]) -> Rest {
        let mut votes: Map<Signal, [i64; 2]> = Map::default();
        for duty in duties {
            let Some(body) = output_invariant(spec, duty) else { continue };
            let junctions = body.subformulas().into_iter().filter(|f| matches!(f.op(), Op::And(_) | Op::Or(_)));
            for literal in junctions.flat_map(|junction| junction.op().operands()).chain([body]) {
                let vote = match literal.op() {
                    Op::Atom(_) => 1,
                    Op::Not(_) => -1,
                    _ => continue,
                };
                votes.entry(literal.signals()[0]).or_default()[usize::from(!duty.is_joint())] += vote;
            }
        }
        Rest(votes.into_iter().filter(|(_, votes)| *votes > [0, 0]).map(|(output, _)| output).collect())
    }

    fn value(&self, output: Signal) -> Formula {
        Formula::constant(self.0.contains(&output))
    }

    /// Whether the duty is an invariant of the outputs that holds while all of them rest.
    fn keeps(&self, spec: &Spec, duty: &Duty) -> bool {
        let at_rest = |body: &Formula| body.substitute(|output| Some(self.value(output))).as_const();
        // Two processes that must agree cannot be active in turn.
        let excludes = |body: &&Formula| !(duty.is_joint() && matches!(body.op(), Op::Xor(..)));
        output_invariant(spec, duty).filter(excludes).and_then(at_rest) == Some(true)
    }
}

/// `p`, if the duty is `G p` and `p` speaks of the outputs at one step.
fn output_invariant<'a>(spec: &Spec, duty: &'a Duty) -> Option<&'a Formula> {
    let body = duty.formula.as_always().filter(|body| body.horizon() == Some(0))?;
    body.signals().iter().all(|signal| spec.writer(*signal).is_some()).then_some(body)
}
