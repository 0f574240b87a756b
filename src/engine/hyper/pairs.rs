//! Looks for two runs of a small machine that an automaton accepts. On so few states, a graph search beats fixpoints.

use std::collections::VecDeque;

use super::knowledge::Strategy;
use crate::bdd::{Function, Manager, Var};
use crate::collections::{Map, strongly_connected};
use crate::flow::language::{Parity, Track, Word};
use crate::ltl::Signal;

#[derive(Clone)]
struct Step {
    from: usize,
    to: usize,
    priority: usize,
    letters: Function,
}

/// An accepted pair with a short prefix and a short loop.
pub fn accepted_pair(automaton: &Parity, machine: &Strategy) -> Option<Word> {
    let vars = variables(automaton, machine);
    let steps = product(automaton, machine, &vars);
    let (prefix, cycle) = (0..automaton.priorities()).step_by(2).find_map(|priority| {
        let allowed = |step: &Step| step.priority >= priority;
        let targets = |steps: &Vec<Step>| steps.iter().filter(|step| allowed(step)).map(|step| step.to).collect();
        let component = strongly_connected(&steps.iter().map(targets).collect::<Vec<_>>());
        let step =
            steps.iter().flatten().find(|it| it.priority == priority && component[it.from] == component[it.to])?;
        Some((
            path(&steps, 0, step.from, |_| true),
            [vec![step.clone()], path(&steps, step.to, step.from, allowed)].concat(),
        ))
    })?;
    let letter = |step: &Step| {
        let values = step.letters.pick().unwrap_or_default();
        let mut high: Vec<Signal> =
            vars.iter().filter(|(_, var)| values.contains(&(**var, true))).map(|it| *it.0).collect();
        high.sort_unstable();
        high
    };
    Some(Word { letters: prefix.iter().chain(&cycle).map(letter).collect(), loop_start: prefix.len() })
}

/// The automaton's variables, and further ones for the machine's signals that it ignores.
fn variables(automaton: &Parity, machine: &Strategy) -> Map<Signal, Var> {
    let mut vars: Map<Signal, Var> = automaton.signals.iter().map(|(var, signal)| (*signal, *var)).collect();
    let unused = vars.values().map(|var| var.index() + 1).max().unwrap_or(0);
    let signals = machine.signals.values().chain(machine.outputs.iter().map(|(signal, _)| signal));
    for (signal, index) in signals.flat_map(|signal| [*signal, Track::RIGHT.signal(*signal)]).zip(unused..) {
        vars.entry(signal).or_insert(Var::new(index));
    }
    vars
}

/// The steps from each reachable triple of the automaton's state and the machine's two, nearest first.
fn product(automaton: &Parity, machine: &Strategy, vars: &Map<Signal, Var>) -> Vec<Vec<Step>> {
    let manager = Manager::fixed();
    let [left, right] = [Track::LEFT, Track::RIGHT].map(|track| {
        let moves = |(state, edges): (usize, &Vec<(Function, usize)>)| {
            let written = Function::cube(
                machine.outputs.iter().map(|(signal, high)| (vars[&track.signal(*signal)], high[state])),
            );
            let on_track = |guard: &Function| guard.rename(|var| vars[&track.signal(machine.signals[&var])]) & &written;
            edges.iter().map(|(guard, target)| (manager.import(&on_track(guard)), *target)).collect::<Vec<_>>()
        };
        machine.edges.iter().enumerate().map(moves).collect::<Vec<_>>()
    });
    let mut labels: Map<&Function, Function> = Map::default();
    let (mut nodes, mut numbers, mut steps) = (vec![(0, 0, 0)], Map::from_iter([((0, 0, 0), 0)]), Vec::new());
    while let Some(&(state, first, second)) = nodes.get(steps.len()) {
        let mut leaving = Vec::new();
        for edge in automaton.states[state].iter().filter(|edge| !automaton.rejects_all(edge.target)) {
            let label = &*labels.entry(&edge.label).or_insert_with(|| manager.import(&edge.label));
            for (&(ref a, first), &(ref b, second)) in
                left[first].iter().flat_map(|a| right[second].iter().map(move |b| (a, b)))
            {
                let letters = a & b & label;
                if !letters.is_false() {
                    let to = *numbers.entry((edge.target, first, second)).or_insert_with_key(|node| {
                        nodes.push(*node);
                        nodes.len() - 1
                    });
                    leaving.push(Step { from: steps.len(), to, priority: edge.priority, letters });
                }
            }
        }
        steps.push(leaving);
    }
    steps
}

/// A shortest path over `allowed` steps. There must be one.
fn path(steps: &[Vec<Step>], from: usize, to: usize, allowed: impl Fn(&Step) -> bool) -> Vec<Step> {
    let (mut entered_by, mut queue) = (vec![None; steps.len()], VecDeque::from([from]));
    while let Some(node) = queue.pop_front() {
        for step in steps[node].iter().filter(|step| allowed(step) && step.to != from) {
            if entered_by[step.to].is_none() {
                entered_by[step.to] = Some(step);
                queue.push_back(step.to);
            }
        }
    }
    let mut path: Vec<Step> = std::iter::successors(entered_by[to], |step| entered_by[step.from]).cloned().collect();
    path.reverse();
    path
}
