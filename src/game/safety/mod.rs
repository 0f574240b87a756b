//! Safety games on large given circuits. The winner gets a strategy, and a certificate that makes its check cheap.
//!
//! The conjuncts of the invariant fall into independent games. Each is won by a `guess` if possible, and otherwise by
//! a `fixpoint` on BDDs. The winner's choices then become one circuit (`assemble`).

mod assemble;
mod fixpoint;
mod guess;
mod rings;
#[cfg(test)]
mod tests;

use self::assemble::Assembly;
use super::{Outcome, Tactic};
use crate::circuit::{Lit, Node};
use crate::collections::{Map, Set, connected};
use crate::ltl::Signal;
use crate::run;
use crate::spec::Semantics;
use crate::symbolic::{Certificate, Invariant};

/// Some conjuncts, and the controlled inputs that they depend on. No other part depends on those.
#[derive(Default)]
struct Part {
    conjuncts: Vec<Lit>,
    controlled: Vec<Signal>,
}

/// Whether the player who writes `signals[1]` can keep the invariant against the one who writes `signals[0]`.
/// `wanted` tells whether a strategy is wanted if the opponent wins, and if the player does.
pub fn decide(
    game: &Invariant,
    signals: [&[Signal]; 2],
    semantics: Semantics,
    tactic: Tactic,
    wanted: [bool; 2],
) -> (Outcome, Certificate) {
    let mut assembly = Assembly::new(&game.circuit);
    let mut won = true;
    for part in independent_parts(game, signals[1]) {
        if let Some(choices) = run::phase("game", || guess::winning(&mut assembly.gates.circuit, &part, semantics)) {
            assembly.choices.extend(choices);
            continue;
        }
        let plan;
        (won, plan) = fixpoint::solve(&game.circuit, &part, semantics, tactic, wanted);
        if !won {
            assembly = Assembly::new(&game.circuit);
        }
        plan.into_iter().for_each(|plan| run::phase("strategy", || assembly.add(plan)));
        if !won {
            break;
        }
    }
    let side = usize::from(won);
    let (strategy, certificate) = wanted[side].then(|| assembly.finish(signals[side])).unzip();
    (Outcome { won, strategy }, certificate.unwrap_or_default())
}

/// Conjuncts belong together if some node that a controlled input influences lies behind both.
fn independent_parts(game: &Invariant, controlled: &[Signal]) -> Vec<Part> {
    let circuit = &game.circuit;
    let controlled: Set<Signal> = controlled.iter().copied().collect();
    let mut readers: Vec<Vec<Lit>> = vec![Vec::new(); circuit.nodes().len()];
    let mut stack = Vec::new();
    for lit in circuit.cone(game.conjuncts.iter().copied(), |_| true) {
        match circuit.node(lit) {
            Node::And(a, b) => [a, b].iter().for_each(|operand| readers[operand.index()].push(lit)),
            Node::Latch { next, .. } => readers[next.index()].push(lit),
            Node::Input(signal) if controlled.contains(&signal) => stack.push(lit),
            _ => {}
        }
    }
    let mut influenced = Vec::new();
    let mut seen = Set::default();
    while let Some(lit) = stack.pop() {
        if seen.insert(lit) {
            influenced.push(lit);
            stack.extend(&readers[lit.index()]);
        }
    }
    let groups = connected(influenced.iter().map(|lit| readers[lit.index()].iter().chain([lit])));
    // The first part has the conjuncts that the player has no say in.
    let mut parts = vec![Part::default()];
    let mut part_of: Map<Lit, usize> = Map::default();
    for group in groups.into_iter().rev() {
        let mut part = Part::default();
        for lit in group.into_iter().map(|member| influenced[member]) {
            part_of.insert(lit, parts.len());
            if let Node::Input(signal) = circuit.node(lit) {
                part.controlled.push(signal);
            }
        }
        parts.push(part);
    }
    for conjunct in &game.conjuncts {
        parts[part_of.get(&conjunct.positive()).copied().unwrap_or(0)].conjuncts.push(*conjunct);
    }
    parts
}
