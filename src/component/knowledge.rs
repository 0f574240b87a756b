//! The game of imperfect information itself, for a small process against small circuits.
//!
//! A position is what the process knows: each pair of a state of the circuits and a state of the automaton of violations
//! that its history allows, with the most accepting edges on a way there. The process must keep those counts within a
//! bound. That is a safety game, which it wins for some bound if it wins at all (Filiot, Jin and Raskin, CAV 2009).

use std::collections::BTreeMap;

use super::hidden::{Hidden, Target};
use super::table::{Row, Table};
use crate::circuit::Circuit;
use crate::ltl::{Formula, Signal};
use crate::run;
use crate::spec::Semantics;

const BOUNDS: [u8; 4] = [0, 1, 3, 8];

/// By the state of the circuits and that of the automaton.
type Knowledge = BTreeMap<(usize, usize), u8>;

/// A strategy that writes `controlled`, reads `observed`, and makes every run with `system` meet `formula`.
pub fn strategy(
    formula: &Formula,
    system: &Circuit,
    controlled: &[Signal],
    observed: &[Signal],
    semantics: Semantics,
) -> Option<Circuit> {
    let mut hidden = Hidden::new(formula, system, controlled, observed)?;
    let table = BOUNDS.into_iter().find_map(|bound| Game::new(&mut hidden, bound, semantics).solve())?;
    Some(table.circuit(observed, controlled, semantics))
}

struct Position {
    knowledge: Knowledge,
    is_lost: bool,
    rows: Vec<Row>,
    /// The positions whose moves lead here.
    sources: Vec<usize>,
}

/// What follows one output: the knowledge for each possible observation, or `None` if a count passes the bound.
type Outcomes = BTreeMap<usize, Option<Knowledge>>;

struct Game<'a> {
    hidden: &'a mut Hidden,
    bound: u8,
    semantics: Semantics,
    positions: Vec<Position>,
    /// Those that need a move.
    open: Vec<usize>,
}

/// Whether `worse` allows all that `better` does, so that a strategy for it serves both.
fn includes(worse: &Knowledge, better: &Knowledge) -> bool {
    run::spend(1);
    better.len() <= worse.len() && better.iter().all(|(state, count)| worse.get(state).is_some_and(|its| its >= count))
}

impl<'a> Game<'a> {
    fn new(hidden: &'a mut Hidden, bound: u8, semantics: Semantics) -> Game<'a> {
        Game { hidden, bound, semantics, positions: Vec::new(), open: Vec::new() }
    }

    /// Explores only what the moves chosen so far reach, and chooses again where one turns out to lose.
    fn solve(mut self) -> Option<Table> {
        self.position(Knowledge::from([((0, 0), 0)]));
        while let Some(index) = self.open.pop() {
            if self.positions[index].is_lost {
                continue;
            }
            match self.rows(index) {
                Some(rows) => {
                    rows.iter().for_each(|row| self.positions[row.next].sources.push(index));
                    self.positions[index].rows = rows;
                }
                None if index == 0 => return None,
                None => {
                    self.positions[index].is_lost = true;
                    self.open.append(&mut self.positions[index].sources);
                }
            }
        }
        Some(Table::reachable(self.positions.into_iter().map(|position| position.rows).collect()))
    }

    /// A position that serves for `knowledge`, added if there is none.
    fn position(&mut self, knowledge: Knowledge) -> usize {
        self.known(&knowledge).unwrap_or_else(|| {
            self.open.push(self.positions.len());
            self.positions.push(Position { knowledge, is_lost: false, rows: Vec::new(), sources: Vec::new() });
            self.positions.len() - 1
        })
    }

    fn known(&self, knowledge: &Knowledge) -> Option<usize> {
        self.positions.iter().position(|position| !position.is_lost && includes(&position.knowledge, knowledge))
    }

    /// How much there is to explore after a move; `None` if it is known to lose.
    fn cost(&self, outcome: &Option<Knowledge>) -> Option<usize> {
        let knowledge = outcome.as_ref()?;
        if self.positions.iter().any(|position| position.is_lost && includes(knowledge, &position.knowledge)) {
            return None;
        }
        let weight = || knowledge.values().map(|count| 1 + usize::from(*count)).sum();
        Some(if self.known(knowledge).is_some() { 0 } else { weight() })
    }

    fn rows(&mut self, index: usize) -> Option<Vec<Row>> {
        let mut outcomes = self.outcomes(index);
        let observations: Vec<usize> = outcomes[0].keys().copied().collect();
        let choices: Vec<(usize, usize)> = match self.semantics {
            Semantics::Moore => {
                let output = cheapest(outcomes.iter().map(|all| all.values().map(|it| self.cost(it)).sum()))?;
                outcomes[output].keys().map(|observation| (*observation, output)).collect()
            }
            Semantics::Mealy => {
                let best = |seen: usize| Some((seen, cheapest(outcomes.iter().map(|all| self.cost(all.get(&seen)?)))?));
                observations.into_iter().map(best).collect::<Option<_>>()?
            }
        };
        let row = |(observation, output): (usize, usize)| {
            Some(Row { observation, output, next: self.position(outcomes[output].remove(&observation)??) })
        };
        choices.into_iter().map(row).collect()
    }

    /// For each output.
    fn outcomes(&mut self, index: usize) -> Vec<Outcomes> {
        let mut outcomes = vec![Outcomes::new(); self.hidden.outputs()];
        for (&state, &count) in &self.positions[index].knowledge {
            let moves = self.hidden.moves(state);
            run::spend(2 * moves.len() as u64);
            for step in moves {
                let outcome = outcomes[step.output].entry(step.observation).or_insert_with(|| Some(Knowledge::new()));
                let count = count + u8::from(step.is_accepting);
                match (step.target, outcome.as_mut()) {
                    (Target::Dead, _) | (_, None) => {}
                    (Target::State(target), Some(knowledge)) if count <= self.bound => {
                        let count = if step.is_transient { 0 } else { count };
                        knowledge.entry(target).and_modify(|most| *most = count.max(*most)).or_insert(count);
                    }
                    _ => *outcome = None,
                }
            }
        }
        outcomes
    }
}

fn cheapest(costs: impl Iterator<Item = Option<usize>>) -> Option<usize> {
    costs.enumerate().filter_map(|(index, cost)| Some((cost?, index))).min().map(|(_, index)| index)
}
