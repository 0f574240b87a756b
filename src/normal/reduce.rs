//! Reducing a formula from its leaves up.

use std::rc::Rc;

use super::rows::Rows;
use super::smaller::smaller;
use super::window::{Negations, Window};
use crate::collections::Map;
use crate::ltl::{Formula, Op, Signal};
use crate::normal::tuning::{
    FEW_SIGNALS, MOST_FILED, MOST_MISSES, MOST_NEIGHBOURS, MOST_ROUNDS, MOST_SEARCHES, NARROW_WINDOW, WIDE_WINDOW,
};
use crate::run;

/// Takes and gives formulas in negation normal form.
#[derive(Default)]
pub struct Reducer {
    reduced: Map<Formula, Formula>,
    readable: Map<Formula, Formula>,
    /// Sorted, and `None` if there are more than a few.
    signals: Map<Formula, Option<Rc<[Signal]>>>,
    /// The smaller form of each window.
    searched: Map<Formula, Option<Formula>>,
    negations: Negations,
    rows: Rows,
    /// How many candidates the model checker has not proved.
    misses: usize,
}

impl Reducer {
    pub fn reduce(&mut self, formula: &Formula) -> Formula {
        self.reduce_within(formula, MOST_ROUNDS)
    }

    fn reduce_within(&mut self, formula: &Formula, rounds: usize) -> Formula {
        if matches!(formula.op(), Op::Const(_) | Op::Atom(_) | Op::Not(_)) || rounds == 0 {
            return formula.clone();
        }
        if let Some(reduced) = self.reduced.get(formula) {
            return reduced.clone();
        }
        run::spend(32);
        let mut reduced = formula.map_operands(|operand| self.reduce_within(operand, rounds));
        // An exclusive or with a constant leaves a negation behind.
        if let Op::Not(inner) = reduced.op() {
            reduced = self.negations.of(inner);
        }
        if let Some(smaller) = self.smaller(&reduced).or_else(|| self.with_operands_joined(&reduced)) {
            reduced = self.reduce_within(&smaller, rounds - 1);
        }
        self.reduced.insert(formula.clone(), reduced.clone());
        reduced
    }

    fn smaller(&mut self, formula: &Formula) -> Option<Formula> {
        let wide = Window::of(formula, WIDE_WINDOW, &mut self.negations)?;
        let narrow = Window::of(formula, NARROW_WINDOW, &mut self.negations);
        let wide = (self.misses < MOST_MISSES).then_some(wide);
        narrow.into_iter().chain(wide).find_map(|window| self.search(&window))
    }

    fn search(&mut self, window: &Window) -> Option<Formula> {
        if !self.searched.contains_key(&window.formula) && self.searched.len() < MOST_SEARCHES {
            self.searched.insert(window.formula.clone(), smaller(&window.formula, &mut self.rows, &mut self.misses));
        }
        Some(window.filled(self.searched.get(&window.formula)?.as_ref()?))
    }

    /// An `&&` or `||` in which each group of operands that has a smaller form is replaced. `None` if none has.
    fn with_operands_joined(&mut self, formula: &Formula) -> Option<Formula> {
        let (Op::And(operands) | Op::Or(operands)) = formula.op() else { return None };
        if operands.len() == 2 {
            return None;
        }
        let conjunction = matches!(formula.op(), Op::And(_));
        let mut replaced: Map<usize, Formula> = Map::default();
        for group in self.groups(operands) {
            if group.iter().any(|member| replaced.contains_key(member)) {
                continue;
            }
            let joined = Formula::join(conjunction, group.iter().map(|member| operands[*member].clone()));
            if let Some(smaller) = self.smaller(&joined) {
                replaced.extend(group.iter().map(|member| (*member, Formula::constant(conjunction))));
                replaced.insert(group[0], smaller);
            }
        }
        let operands = operands.iter().enumerate().map(|(place, operand)| replaced.get(&place).unwrap_or(operand));
        (!replaced.is_empty()).then(|| Formula::join(conjunction, operands.cloned()))
    }

    /// The places of operands that may say less together: each with all that are its subformulas, and with each
    /// single one that has no other signals.
    fn groups(&mut self, operands: &[Formula]) -> Vec<Vec<usize>> {
        let signals: Vec<Rc<[Signal]>> = operands.iter().map(|it| self.signals(it).unwrap_or_default()).collect();
        let mut groups = Vec::new();
        for (place, neighbours) in neighbours(&signals).into_iter().enumerate() {
            if neighbours.len() > 1 {
                let inside = operands[place].subformulas();
                let parts = neighbours.iter().copied().filter(|other| inside.contains(&&operands[*other]));
                groups.extend(Some(parts.chain([place]).collect::<Vec<_>>()).filter(|group| group.len() > 2));
            }
            groups.extend(neighbours.iter().take(MOST_NEIGHBOURS).map(|other| vec![place, *other]));
        }
        groups.iter_mut().for_each(|group| group.sort_unstable());
        groups
    }

    fn signals(&mut self, formula: &Formula) -> Option<Rc<[Signal]>> {
        if let Op::Atom(signal) = formula.op() {
            return Some(Rc::new([*signal]));
        }
        if let Some(signals) = self.signals.get(formula) {
            return signals.clone();
        }
        let below: Option<Vec<_>> = formula.op().operands().map(|operand| self.signals(operand)).collect();
        let signals = below.and_then(|below| {
            let mut all = below.concat();
            all.sort_unstable();
            all.dedup();
            (all.len() <= FEW_SIGNALS).then(|| Rc::from(all))
        });
        self.signals.insert(formula.clone(), signals.clone());
        signals
    }

    /// Writes `a ^ !b` as `a <-> b` again, as most users did.
    pub fn with_equivalences(&mut self, formula: &Formula) -> Formula {
        if matches!(formula.op(), Op::Const(_) | Op::Atom(_) | Op::Not(_)) {
            return formula.clone();
        }
        if let Some(readable) = self.readable.get(formula) {
            return readable.clone();
        }
        let readable = match formula.op() {
            Op::Xor(a, b) if ends_negated(b) => {
                let b = self.negations.of(b);
                self.with_equivalences(a).iff(&self.with_equivalences(&b))
            }
            _ => formula.map_operands(|operand| self.with_equivalences(operand)),
        };
        self.readable.insert(formula.clone(), readable.clone());
        readable
    }
}

/// Whether the last signal in the formula is negated.
fn ends_negated(formula: &Formula) -> bool {
    let mut last_operands = std::iter::successors(Some(formula), |part| part.op().operands().next_back());
    last_operands.any(|part| matches!(part.op(), Op::Not(_)))
}

/// For each set, the others that are within it. Each set is filed under its rarest member.
fn neighbours(sets: &[Rc<[Signal]>]) -> Vec<Vec<usize>> {
    let mut uses: Map<Signal, usize> = Map::default();
    sets.iter().flat_map(|set| set.iter()).for_each(|signal| *uses.entry(*signal).or_default() += 1);
    let mut filed: Map<Signal, Vec<usize>> = Map::default();
    for (place, set) in sets.iter().enumerate() {
        if let Some(rarest) = set.iter().min_by_key(|signal| uses[*signal]).filter(|signal| uses[*signal] > 1) {
            filed.entry(*rarest).or_default().push(place);
        }
    }
    let within = |(place, set): (usize, &Rc<[Signal]>)| {
        let nearby = set.iter().filter_map(|signal| filed.get(signal)).filter(|list| list.len() <= MOST_FILED);
        let is_within = |other: &usize| sets[*other].iter().all(|signal| set.contains(signal));
        nearby.flatten().copied().filter(|other| *other != place && is_within(other)).collect()
    };
    sets.iter().enumerate().map(within).collect()
}
