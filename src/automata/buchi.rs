//! The explicit Büchi automaton of a formula, as bounded synthesis classically uses it.

use crate::collections::{Map, distinct, strongly_connected};
use crate::ltl::{Formula, Op};
use crate::run;

pub struct Edge {
    pub from: usize,
    /// Propositional.
    pub guard: Formula,
    /// `None` if every continuation is accepted.
    pub to: Option<usize>,
    pub accepting: bool,
}

/// State 0 is initial. A run is accepted if it takes accepting edges infinitely often.
pub struct Buchi {
    pub edges: Vec<Edge>,
    /// For each state, its strongly connected component if an accepted run can stay in that.
    pub cycles: Vec<Option<usize>>,
}

/// One way to meet a formula, as indices of formulas.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Way {
    now: Vec<usize>,
    next: Vec<usize>,
    /// The `U` formulas that it puts off.
    postponed: Vec<usize>,
}

impl Way {
    fn parts(&self) -> [&Vec<usize>; 3] {
        [&self.now, &self.next, &self.postponed]
    }

    fn and(&self, other: &Way) -> Way {
        let [now, next, postponed] = [0, 1, 2].map(|part| {
            let mut union = [&self.parts()[part][..], other.parts()[part]].concat();
            union.sort_unstable();
            union.dedup();
            union
        });
        Way { now, next, postponed }
    }

    fn asks_no_more_than(&self, other: &Way) -> bool {
        self.parts().iter().zip(other.parts()).all(|(own, others)| own.iter().all(|it| others.contains(it)))
    }
}

#[derive(Default)]
struct Builder {
    formulas: Vec<Formula>,
    indices: Map<Formula, usize>,
}

impl Builder {
    fn index(&mut self, formula: &Formula) -> usize {
        *self.indices.entry(formula.clone()).or_insert_with(|| {
            self.formulas.push(formula.clone());
            self.formulas.len() - 1
        })
    }

    fn conjunction(&self, indices: &[usize]) -> Formula {
        Formula::all(indices.iter().map(|index| self.formulas[*index].clone()))
    }

    /// `formula` is in negation normal form.
    fn ways(&mut self, formula: &Formula) -> Vec<Way> {
        let ways = match formula.op() {
            Op::Const(value) => Vec::from_iter(value.then(Way::default)),
            Op::And(parts) => parts.iter().fold(vec![Way::default()], |so_far, part| self.both(&so_far, part)),
            _ if formula.horizon() == Some(0) => vec![Way { now: vec![self.index(formula)], ..Way::default() }],
            Op::Or(parts) => parts.iter().flat_map(|part| self.ways(part)).collect(),
            Op::Xor(a, b) => self.ways(&a.and(&!b).or(&b.and(&!a)).negation_normal_form()),
            Op::Next(steps, a) => vec![Way { next: vec![self.index(&a.next(steps - 1))], ..Way::default() }],
            Op::Until(hold, goal) => {
                let again = vec![self.index(formula)];
                let wait = Way { now: Vec::new(), next: again.clone(), postponed: again };
                [self.ways(goal), self.both(&[wait], hold)].concat()
            }
            Op::Release(goal, hold) => self.ways(&hold.and(&goal.or(&formula.next(1)))),
            Op::Atom(_) | Op::Not(_) => unreachable!("literals are propositional"),
        };
        run::spend((ways.len() * ways.len()) as u64);
        let ways = distinct(ways);
        let is_needed = |way: &&Way| ways.iter().all(|other| other == *way || !other.asks_no_more_than(way));
        ways.iter().filter(is_needed).cloned().collect()
    }

    fn both(&mut self, ways: &[Way], formula: &Formula) -> Vec<Way> {
        let more = self.ways(formula);
        run::spend(16 * (ways.len() * more.len()) as u64);
        let is_possible = |way: &Way| {
            let opposites = way.now.iter().filter_map(|index| self.indices.get(&!&self.formulas[*index]));
            opposites.into_iter().all(|opposite| !way.now.contains(opposite))
        };
        ways.iter().flat_map(|way| more.iter().map(|other| way.and(other))).filter(is_possible).collect()
    }
}

impl Buchi {
    /// The states of the component that `edge` stays in, if an accepted run can.
    pub fn cycle_through(&self, edge: &Edge) -> Vec<usize> {
        let cycle =
            self.cycles[edge.from].filter(|_| edge.to.is_some_and(|to| self.cycles[to] == self.cycles[edge.from]));
        (0..self.cycles.len()).filter(|state| cycle.is_some() && self.cycles[*state] == cycle).collect()
    }

    /// A state is a set of obligations, and the `U` formula whose turn it is to be met.
    pub fn new(formula: &Formula) -> Buchi {
        let mut builder = Builder::default();
        let mut states = vec![(vec![builder.index(&formula.negation_normal_form())], 0)];
        let mut numbers = Map::from_iter([(states[0].clone(), 0)]);
        let (mut edges, mut successors) = (Vec::<Edge>::new(), Vec::new());
        while let Some((obligations, turn)) = states.get(successors.len()).cloned() {
            let (from, first) = (successors.len(), edges.len());
            for way in builder.ways(&builder.conjunction(&obligations)) {
                let waiting = way.postponed.iter().find(|until| **until >= turn);
                let target = (way.next.clone(), waiting.or(way.postponed.first()).copied().unwrap_or(0));
                let to = (!way.next.is_empty()).then(|| {
                    *numbers.entry(target).or_insert_with_key(|target| {
                        states.push(target.clone());
                        states.len() - 1
                    })
                });
                let (guard, accepting) = (builder.conjunction(&way.now), waiting.is_none());
                match edges[first..].iter_mut().find(|edge| (edge.to, edge.accepting) == (to, accepting)) {
                    Some(edge) => edge.guard = edge.guard.or(&guard),
                    None => edges.push(Edge { from, guard, to, accepting }),
                }
            }
            successors.push(edges[first..].iter().filter_map(|edge| edge.to).collect());
        }
        let component = strongly_connected(&successors);
        let inner = |edge: &&Edge| edge.accepting && edge.to.is_some_and(|to| component[to] == component[edge.from]);
        let accepting = distinct(edges.iter().filter(inner).map(|edge| component[edge.from]));
        Buchi { cycles: component.iter().map(|it| accepting.contains(it).then_some(*it)).collect(), edges }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ltl::{Lasso, random};

    /// Searches the product of automaton and lasso for a reachable accepting cycle.
    fn accepts(automaton: &Buchi, lasso: &Lasso) -> bool {
        let length = lasso.letters.len();
        let (mut successors, mut accepting) = (vec![Vec::new(); automaton.cycles.len() * length], Vec::new());
        let (mut todo, mut seen) = (vec![(0, 0)], vec![(0, 0)]);
        while let Some((state, step)) = todo.pop() {
            let letter = Lasso { letters: vec![lasso.letters[step].clone()], loop_start: 0 };
            for edge in automaton.edges.iter().filter(|edge| edge.from == state && letter.satisfies(&edge.guard)) {
                let Some(to) = edge.to else { return true };
                let next = (to, lasso.position(step + 1));
                let link = (state * length + step, to * length + next.1);
                successors[link.0].push(link.1);
                accepting.extend((edge.accepting && automaton.cycles[to].is_some()).then_some(link));
                if !seen.contains(&next) {
                    seen.push(next);
                    todo.push(next);
                }
            }
        }
        let component = strongly_connected(&successors);
        accepting.iter().any(|&(from, to)| component[from] == component[to])
    }

    #[test]
    fn the_automaton_accepts_the_lassos_that_satisfy_the_formula() {
        let mut rng = fastrand::Rng::with_seed(2);
        for _ in 0..300 {
            let formula = random::formula(&mut rng, 3, 3);
            let automaton = Buchi::new(&formula);
            for lasso in (0..8).map(|_| random::lasso(&mut rng, 3)) {
                assert_eq!(accepts(&automaton, &lasso), lasso.satisfies(&formula), "{formula:?} {lasso:?}");
            }
        }
    }
}
