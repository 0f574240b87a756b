//! More demands than resources: under a fixed load, the guarantees ask for more things than can happen in time, since
//! some exclude each other. Hall's theorem finds them by a matching, where a SAT solver or a BDD takes exponential time.

use super::parts::{Parts, signals_behind};
use super::prefix::{self, Game, Prefix};
use super::rates::is_admissible;
use super::schedule::{Controls, Load};
use super::{Draft, Task, wording};
use crate::circuit::{Circuit, Lit, Node};
use crate::collections::{Map, Set, distinct};
use crate::ltl::Formula;
use crate::run;
use crate::spec::SignalKind;
use crate::verify::refutation::Claim;

/// Demands that recur at different rates may take long to outnumber the resources.
const OVERRUN: usize = 256;
/// Fewer demands than this are left to the other rules, which explain them better.
const LEAST_DEMANDS: usize = 3;

type Clause = Vec<Lit>;

pub fn tasks(games: &[Game]) -> Vec<Task<'_>> {
    let mut tasks = Vec::new();
    for game in games {
        let (spec, guarantee) = (game.spec(), Parts::new(game.spec()).slices().pop().expect("the whole is a slice"));
        let mut inputs = signals_behind(spec, &spec.assumption().and(&guarantee));
        inputs.retain(|signal| spec.writer(*signal).is_none());
        // Most windows are alike, so the deadline of the longest is tried first.
        let mut lengths = prefix::lengths(&guarantee, OVERRUN);
        let deadlines = prefix::lengths(&guarantee, 0).len();
        lengths.drain(..deadlines - 1);
        for controls in Controls::guesses(&guarantee, &inputs) {
            let guarantee = guarantee.clone();
            tasks.push(Task::new(lengths.clone(), move |steps| refute(game, &guarantee, &controls, steps)));
        }
    }
    tasks
}

fn refute(game: &Game, guarantee: &Formula, controls: &Controls, steps: usize) -> Option<Draft> {
    let (spec, high) = (game.spec(), controls.schedule(game, Load::Always, steps)?);
    let is_input = |signal: crate::ltl::Signal| spec.signals[signal.index()].kind == SignalKind::Input;
    let prefix = game.unroll(guarantee, steps, |slot| is_input(slot.signal).then(|| high.contains(&slot)));
    let clauses = propagated(clauses(&prefix.gates, prefix.allowed));
    let exclusive: Set<(Lit, Lit)> =
        clauses.iter().filter(|clause| clause.len() == 2).flat_map(|it| [(!it[0], !it[1]), (!it[1], !it[0])]).collect();
    let demands = disjoint_demands(&prefix, clauses, &exclusive);
    let resource = resources(&demands, &exclusive);
    let crowd = crowd(&demands, &resource).filter(|crowd| crowd.len() >= LEAST_DEMANDS && is_admissible(&prefix))?;

    let literal = |lit: &Lit| (prefix.slot(lit.positive()), !lit.is_negated());
    let used = || crowd.iter().flat_map(|demand| &demands[*demand]);
    let users = |index: usize| used().filter(|lit| resource[*lit] == index).map(literal).collect();
    let resources: Vec<Vec<_>> = distinct(used().map(|lit| resource[lit])).into_iter().map(users).collect();
    let demands: Vec<Vec<_>> = crowd.iter().map(|demand| demands[*demand].iter().map(literal).collect()).collect();
    let reason = wording::crowded(spec, &demands, resources.len());
    let environment = game.raising(steps, high.iter().map(|slot| (0, *slot)));
    let draft = game.draft(guarantee, steps, environment, Claim::Pigeonhole { demands, resources });
    Some(Draft { reason, traces: vec![game.trace(&high, steps)], ..draft })
}

/// The operands of a conjunction of any width.
fn conjuncts(gates: &Circuit, root: Lit) -> Vec<Lit> {
    let (mut found, mut seen, mut todo) = (Vec::new(), Set::default(), vec![root]);
    while let Some(lit) = todo.pop() {
        run::spend(2);
        match gates.node(lit) {
            _ if !seen.insert(lit) => {}
            Node::And(a, b) if !lit.is_negated() => todo.extend([b, a]),
            _ => found.push(lit),
        }
    }
    found
}

/// Clauses over the leaves that follow from `root`. A disjunction is distributed over one conjunction at most.
fn clauses(gates: &Circuit, root: Lit) -> Vec<Clause> {
    let is_leaf = |lit: &Lit| matches!(gates.node(*lit), Node::Input(_));
    let mut found = Vec::new();
    for conjunct in conjuncts(gates, root) {
        let (leaves, inner): (Clause, Clause) =
            conjuncts(gates, !conjunct).into_iter().map(|it| !it).partition(is_leaf);
        match inner[..] {
            [] => found.push(leaves),
            [inner] if !inner.is_const() => {
                found.extend(clauses(gates, inner).into_iter().map(|rest| distinct([&leaves[..], &rest].concat())));
            }
            _ => {}
        }
    }
    found
}

/// Without the literals that a clause of one literal forbids.
fn propagated(mut clauses: Vec<Clause>) -> Vec<Clause> {
    let forbidden: Set<Lit> = clauses.iter().filter(|clause| clause.len() == 1).map(|clause| !clause[0]).collect();
    clauses.iter_mut().filter(|clause| clause.len() > 2).for_each(|it| it.retain(|lit| !forbidden.contains(lit)));
    clauses
}

/// Clauses that share no literal and have only literals that exclude another, by earliest deadline.
fn disjoint_demands(prefix: &Prefix, mut clauses: Vec<Clause>, exclusive: &Set<(Lit, Lit)>) -> Vec<Clause> {
    let mut unclaimed: Set<Lit> = exclusive.iter().map(|(lit, _)| *lit).collect();
    clauses.sort_by_cached_key(|it| (it.iter().map(|lit| prefix.slot(lit.positive()).step).max(), it.len()));
    clauses.retain(|clause| {
        let is_free = !clause.is_empty() && clause.iter().all(|lit| unclaimed.contains(lit));
        is_free && clause.iter().all(|lit| unclaimed.remove(lit))
    });
    clauses
}

/// A number for each literal of the demands, such that any two with one number exclude each other.
fn resources(demands: &[Clause], exclusive: &Set<(Lit, Lit)>) -> Map<Lit, usize> {
    let mut lits = demands.concat();
    lits.sort_unstable();
    let (mut cliques, mut numbers): (Vec<Vec<Lit>>, _) = (Vec::new(), Map::default());
    for lit in lits {
        run::spend(cliques.len() as u64);
        let fits = |clique: &Vec<Lit>| clique.iter().all(|member| exclusive.contains(&(lit, *member)));
        let number = cliques.iter().rposition(fits).unwrap_or(cliques.len());
        cliques.resize(cliques.len().max(number + 1), Vec::new());
        cliques[number].push(lit);
        numbers.insert(lit, number);
    }
    numbers
}

/// Demands that together can use fewer resources than they are: those on which a search for a larger matching fails.
fn crowd(demands: &[Clause], resource: &Map<Lit, usize>) -> Option<Vec<usize>> {
    let options: Vec<Vec<usize>> = demands.iter().map(|it| it.iter().map(|lit| resource[lit]).collect()).collect();
    let mut holder: Map<usize, usize> = Map::default();
    (0..demands.len()).find_map(|demand| {
        let mut asked = Set::default();
        if place(demand, &options, &mut holder, &mut asked) {
            return None;
        }
        let mut crowd: Vec<usize> = asked.iter().map(|resource| holder[resource]).chain([demand]).collect();
        crowd.sort_unstable();
        Some(crowd)
    })
}

/// Finds `demand` a resource, moving others if it must (Kuhn's algorithm).
fn place(demand: usize, options: &[Vec<usize>], holder: &mut Map<usize, usize>, asked: &mut Set<usize>) -> bool {
    run::spend(options[demand].len() as u64);
    for &resource in &options[demand] {
        if asked.insert(resource) && holder.get(&resource).copied().is_none_or(|it| place(it, options, holder, asked)) {
            holder.insert(resource, demand);
            return true;
        }
    }
    false
}
