//! A nondeterministic automaton whose states are sets of obligations, with symbolic letters.
//!
//! For a formula with no `U` below an `R`, a run is accepting iff it ends up in states without a `U`.

use super::normal::is_safety;
use crate::bdd::{Function, Manager, Var};
use crate::collections::{Map, fold_balanced};
use crate::ltl::{Formula, Op};
use crate::run;

/// The work allowed for a tableau that keeps up with the trace, for each state of one that runs behind.
const FUEL_PER_STATE: u64 = 1 << 12;

pub struct Tableau {
    /// What each variable of a guard stands for: a formula with a bounded horizon.
    pub propositions: Vec<Formula>,
    /// The first is the initial one.
    pub states: Vec<State>,
}

pub struct State {
    pub kind: Kind,
    pub successors: Vec<(Function, usize)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// Nothing is left to do.
    Done,
    /// A run that is here and never dies is accepting.
    Lasting,
    /// A run has to leave.
    Transient,
}

/// The ways to meet a formula: a guard on this step, and the sorted obligations that remain for the next.
type Options = Vec<(Function, Vec<usize>)>;

#[derive(Default)]
struct Builder {
    manager: Manager,
    /// Whether propositions may look ahead.
    late: bool,
    propositions: Vec<Formula>,
    variables: Map<Formula, Function>,
    obligations: Vec<Formula>,
    numbers: Map<Formula, usize>,
    expanded: Map<Formula, Options>,
}

impl Tableau {
    /// Looking a bounded number of steps ahead takes either states or delay lines. This takes what needs fewer latches.
    pub fn new(formula: &Formula) -> Tableau {
        let late = Tableau::build(formula, true);
        if late.lag() == 0 {
            return late;
        }
        // Other leaves are likely to share the delay lines.
        let cost = late.states.len() + late.propositions.len() * late.lag() as usize / 2;
        let prompt = run::with_fuel(FUEL_PER_STATE * late.states.len() as u64, || Tableau::build(formula, false));
        prompt.filter(|prompt| prompt.states.len() <= cost).unwrap_or(late)
    }

    /// A tableau that keeps up with the trace, if it has at most so many states.
    pub fn prompt(formula: &Formula, most_states: usize) -> Option<Tableau> {
        let tableau = run::with_fuel(FUEL_PER_STATE * most_states as u64, || Tableau::build(formula, false));
        tableau.filter(|tableau| tableau.states.len() <= most_states)
    }

    fn build(formula: &Formula, late: bool) -> Tableau {
        let mut builder = Builder { late, ..Builder::default() };
        let mut sets = vec![builder.oblige(formula)];
        let mut numbers: Map<Vec<usize>, usize> = Map::from_iter([(sets[0].clone(), 0)]);
        let mut states = Vec::new();
        while let Some(set) = sets.get(states.len()) {
            let formula = Formula::all(set.iter().map(|number| builder.obligations[*number].clone()));
            let kind = match formula.horizon() {
                _ if set.is_empty() => Kind::Done,
                None if is_safety(&formula) => Kind::Lasting,
                _ => Kind::Transient,
            };
            let mut successors = Vec::new();
            for (guard, target) in builder.expand(&formula) {
                let number = *numbers.entry(target).or_insert_with_key(|target| {
                    sets.push(target.clone());
                    sets.len() - 1
                });
                successors.push((guard.export(), number));
            }
            states.push(State { kind, successors });
        }
        Tableau { propositions: builder.propositions, states }
    }

    /// By how many steps the automaton runs behind the trace.
    pub fn lag(&self) -> u32 {
        self.propositions.iter().filter_map(Formula::horizon).max().unwrap_or(0)
    }
}

impl Builder {
    fn oblige(&mut self, f: &Formula) -> Vec<usize> {
        let number = |part: &Formula| {
            *self.numbers.entry(part.clone()).or_insert_with(|| {
                self.obligations.push(part.clone());
                self.obligations.len() - 1
            })
        };
        let mut numbers: Vec<usize> = f.junction_operands(true).iter().map(number).collect();
        numbers.sort_unstable();
        numbers
    }

    fn proposition(&mut self, f: &Formula) -> Function {
        if let Some(value) = f.as_const() {
            return Function::constant(value);
        }
        if !self.variables.contains_key(f) {
            let variable = self.manager.literal(Var::new(self.propositions.len()), true);
            self.propositions.push(f.clone());
            self.variables.extend([(f.clone(), variable.clone()), ((!f).negation_normal_form(), !variable)]);
        }
        self.variables[f].clone()
    }

    fn expand(&mut self, f: &Formula) -> Options {
        if let Some(options) = self.expanded.get(f) {
            return options.clone();
        }
        let options = match f.op() {
            _ if f.horizon().is_some_and(|steps| steps == 0 || self.late) => vec![(self.proposition(f), Vec::new())],
            Op::And(parts) => {
                let parts: Vec<Options> = parts.iter().map(|part| self.expand(part)).collect();
                fold_balanced(parts, |a, b| self.both(&a, &b)).unwrap_or_default()
            }
            Op::Or(parts) => parts.iter().flat_map(|part| self.expand(part)).collect(),
            Op::Xor(a, b) => self.expand(&a.and(&!b).or(&b.and(&!a)).negation_normal_form()),
            Op::Next(steps, a) => vec![(Function::constant(true), self.oblige(&a.next(steps - 1)))],
            Op::Until(hold, goal) => self.expand(&goal.or(&hold.and(&f.next(1)))),
            Op::Release(goal, hold) => self.expand(&hold.and(&goal.or(&f.next(1)))),
            Op::Const(_) | Op::Atom(_) | Op::Not(_) => unreachable!("literals are propositions"),
        };
        let options = self.pruned(options);
        self.expanded.insert(f.clone(), options.clone());
        options
    }

    fn both(&mut self, left: &Options, right: &Options) -> Options {
        let mut options = Vec::new();
        for (guard, obligations) in left {
            for (other, more) in right {
                run::spend(4);
                let mut union = [&obligations[..], more].concat();
                union.sort_unstable();
                union.dedup();
                options.push((guard & other, union));
            }
        }
        self.pruned(options)
    }

    /// Keeps each option only for the letters that allow no other with fewer obligations.
    fn pruned(&mut self, mut options: Options) -> Options {
        options.retain(|(guard, _)| !guard.is_false());
        options.sort_by(|a, b| (a.1.len(), &a.1).cmp(&(b.1.len(), &b.1)));
        let mut kept = Options::new();
        for alike in options.chunk_by(|a, b| a.1 == b.1) {
            run::spend(kept.len() as u64);
            let obligations = &alike[0].1;
            let mut guard = alike.iter().fold(Function::constant(false), |all, (guard, _)| all | guard);
            for (easier, _) in kept.iter().filter(|(_, fewer)| fewer.iter().all(|it| obligations.contains(it))) {
                guard = guard.and_not(easier);
            }
            if !guard.is_false() {
                kept.push((guard, obligations.clone()));
            }
        }
        kept
    }
}
