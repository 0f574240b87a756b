//! A minimal set of guarantees that cannot hold together, found by leaving out one after another.

use super::{Cited, Clock, briefly, solve_briefly};
use crate::circuit::{Circuit, Lit};
use crate::collections::{Map, Set};
use crate::engine::{Answer, Engine};
use crate::ltl::{Formula, Lasso};
use crate::normal::Normal;
use crate::spec::{Process, Spec};
use crate::verify::refutation::{Proof, Reduction};
use crate::verify::{self, Violation};

/// With more guarantees than this, they are first left out by halves, by quarters and so on.
const FEW_GUARANTEES: usize = 8;

/// Guarantees that cannot hold together, under all the assumptions.
#[derive(Clone, Debug)]
pub struct Core {
    /// In the order of the game.
    pub guarantees: Vec<Cited>,
    /// Their places in [`Spec::guarantees`].
    pub indices: Vec<usize>,
    /// Whether the game has been solved without each one of them.
    pub is_minimal: bool,
    pub clash: Option<Clash>,
}

/// A run that meets the assumptions, of circuits that meet all guarantees of the core but one.
#[derive(Clone, Debug)]
pub struct Clash {
    pub run: Lasso,
    /// The place of that one in the core.
    pub violated: usize,
}

impl Core {
    fn new(spec: &Spec, indices: Vec<usize>, is_minimal: bool) -> Core {
        let guarantees = indices.iter().map(|index| Cited::guarantee(spec, *index)).collect();
        Core { guarantees, indices, is_minimal, clash: None }
    }
}

/// The guarantees that the proof uses.
pub fn of_proof(spec: &Spec, proof: Option<&Proof>) -> Core {
    let indices = used(spec, proof);
    // Any circuits solve a game without guarantees.
    Core::new(spec, indices.clone(), indices.len() == 1)
}

fn used(spec: &Spec, proof: Option<&Proof>) -> Vec<usize> {
    let in_normal_form = |proof| sources(&Normal::of(spec).spec, proof);
    let used = proof.and_then(|proof| sources(spec, proof).or_else(|| in_normal_form(proof)));
    used.unwrap_or_else(|| (0..spec.guarantees.len()).collect())
}

/// The guarantees whose conjuncts the proof keeps. `None` if it keeps a formula that is no conjunct.
fn sources(spec: &Spec, proof: &Proof) -> Option<Vec<usize>> {
    let mut game = spec.clone();
    for reduction in &proof.reductions {
        let Reduction::Keep(kept) = reduction else {
            game = reduction.apply(&game).ok()?;
            continue;
        };
        let mut source: Map<Formula, usize> = Map::default();
        for (index, guarantee) in game.guarantees.iter().enumerate().rev() {
            source.extend(guarantee.formula.conjuncts().into_iter().map(|conjunct| (conjunct, index)));
        }
        let used: Set<usize> = kept.iter().map(|formula| source.get(formula).copied()).collect::<Option<_>>()?;
        return Some((0..spec.guarantees.len()).filter(|index| used.contains(index)).collect());
    }
    None
}

fn with_only(spec: &Spec, indices: &[usize]) -> Spec {
    Spec { guarantees: indices.iter().map(|index| spec.guarantees[*index].clone()).collect(), ..spec.clone() }
}

pub fn find(spec: &Spec, proof: Option<&Proof>, clock: Clock) -> Core {
    let mut search = Search { spec, clock, members: used(spec, proof), solutions: Map::default() };
    let mut size = search.members.len() / 2;
    while size > 1 && search.members.len() > FEW_GUARANTEES {
        for chunk in search.members.clone().chunks(size) {
            search.leave_out(chunk);
        }
        size = size.min(search.members.len()) / 2;
    }
    for member in search.members.clone() {
        search.leave_out(&[member]);
    }
    let is_minimal = search.members.len() == 1 || search.members.iter().all(|it| search.solutions.contains_key(it));
    Core { clash: search.clash(), ..Core::new(spec, search.members, is_minimal) }
}

struct Search<'a> {
    spec: &'a Spec,
    clock: Clock,
    /// Guarantees that are known to be unrealizable together.
    members: Vec<usize>,
    /// For those that cannot be left out: circuits for the other members, or none if only the verdict was found.
    solutions: Map<usize, Vec<Circuit>>,
}

impl Search<'_> {
    /// Leaves these guarantees out if the rest is still refuted.
    fn leave_out(&mut self, chunk: &[usize]) {
        let rest: Vec<usize> = self.members.iter().copied().filter(|member| !chunk.contains(member)).collect();
        if rest.is_empty() || rest.len() == self.members.len() || self.clock.has_run_out() {
            return;
        }
        let open = self.members.iter().filter(|member| !self.solutions.contains_key(*member)).count();
        let game = with_only(self.spec, &rest);
        match (solve_briefly(&game, Engine::Auto, false, self.clock.share(open)), chunk) {
            (Answer::Unrealizable(refutation), _) => {
                self.members = used(&game, refutation.proof.as_deref()).into_iter().map(|index| rest[index]).collect();
            }
            (Answer::Realizable(design), [needed]) => _ = self.solutions.insert(*needed, design.circuits),
            _ => {}
        }
    }

    /// Circuits for all members but one must violate that one, and the model checker shows how.
    fn clash(&self) -> Option<Clash> {
        let violated =
            self.members.iter().rposition(|it| self.members.len() == 1 || self.solutions.contains_key(it))?;
        let rest = [&self.members[..violated], &self.members[violated + 1..]].concat();
        let known = self.solutions.get(&self.members[violated]).filter(|circuits| !circuits.is_empty());
        let circuits = match known {
            Some(circuits) => circuits.clone(),
            None if rest.is_empty() => self.spec.processes.iter().map(silent).collect(),
            None => match solve_briefly(&with_only(self.spec, &rest), Engine::Auto, true, self.clock.share(2)) {
                Answer::Realizable(design) => design.circuits,
                _ => return None,
            },
        };
        let game = with_only(self.spec, &self.members[violated..=violated]);
        match briefly(self.clock.share(1).max(super::LEAST_TIME / 20), || verify::check(&game, &circuits))? {
            Err(Violation::Trace(counterexample)) => Some(Clash { run: counterexample.lasso, violated }),
            _ => None,
        }
    }
}

fn silent(process: &Process) -> Circuit {
    let mut circuit = Circuit::default();
    circuit.outputs = process.writes.iter().map(|signal| (*signal, Lit::FALSE)).collect();
    process.given.clone().unwrap_or(circuit)
}
