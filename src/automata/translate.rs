//! From a formula to monitors: splitting it into leaves, and choosing a construction for each.

use super::Acceptance;
use super::delays::DelayLines;
use super::normal::{self, as_persistence, disjuncts, is_safety};
use super::subsets::Subsets;
use super::tableau::Tableau;
use crate::circuit::{Circuit, Lit};
use crate::collections::{Map, Set};
use crate::ltl::{Formula, Op, Signal};
use crate::run;
use crate::symbolic::minimised;

/// A coarse translator reads a formula that looks no further than this as one leaf.
const SHORT_HORIZON: u32 = 2;
/// Up to this step, a clock is a delay line. Beyond it, it is a counter.
const FEW_STEPS: u64 = 4;
/// A coarse translator tries to minimise the monitor of a tableau with more states than this.
const FEW_STATES: usize = 5;
const MINIMISING_FUEL: u64 = 1 << 19;
/// The work for the first try at a tableau that may be exponential where its negation's is not.
const FIRST_TABLEAU_FUEL: u64 = 1 << 14;
/// A bounded formula that branches at more steps than this, one inside another, gets one monitor and not one a step.
const FEW_BRANCHINGS: usize = 3;

/// Adds monitors to one circuit, each leaf's once. A leaf's latches depend only on its own signals.
#[derive(Clone, Default)]
pub struct Translator {
    /// Whether small leaves are joined, which saves latches but mixes signals.
    coarse: bool,
    lines: DelayLines,
    /// No monitor of the formula in hand needs to tell later steps apart.
    last_step: u64,
    done: Map<Formula, Acceptance>,
}

fn negation(f: &Formula) -> Formula {
    (!f).negation_normal_form()
}

/// `(k, a)` for `X[k] a`, where k may be 0.
fn peel(f: &Formula) -> (u32, &Formula) {
    if let Op::Next(steps, a) = f.op() { (*steps, a) } else { (0, f) }
}

impl Translator {
    /// A translator for a player who sees everything. Each of the `defined` signals stands for the given literal.
    pub fn coarse(defined: impl IntoIterator<Item = (Signal, Lit)>) -> Translator {
        let mut translator = Translator { coarse: true, ..Translator::default() };
        translator.lines.defined.extend(defined);
        translator
    }

    /// The condition under which a run of `circuit`, with the monitors that this adds, satisfies `formula`.
    pub fn translate(&mut self, circuit: &mut Circuit, formula: &Formula) -> Acceptance {
        let formula = formula.simplified();
        self.lines.plan(&formula);
        let mut reach: Map<&Formula, u64> = Map::default();
        for f in formula.subformulas() {
            let deepest = f.op().operands().map(|operand| reach[operand]).max().unwrap_or(0);
            reach.insert(f, deepest + u64::from(peel(f).0));
        }
        self.last_step = reach[&formula];
        self.condition(circuit, &formula, true)
    }

    /// `in_conjunction` chooses between `Stays` and `Reaches` for a formula that is both.
    fn condition(&mut self, circuit: &mut Circuit, f: &Formula, in_conjunction: bool) -> Acceptance {
        if let Some(known) = self.done.get(f) {
            return known.clone();
        }
        let (start, body) = peel(f);
        let result = match body.op() {
            Op::Const(value) => Acceptance::constant(*value),
            _ if self.is_sample(body) => self.samples(circuit, std::slice::from_ref(f), in_conjunction),
            Op::And(parts) | Op::Or(parts) => self.chain(circuit, start, body, in_conjunction).unwrap_or_else(|| {
                let parts = parts.iter().map(|part| part.next(start)).collect();
                self.junction(circuit, parts, matches!(body.op(), Op::And(_)))
            }),
            Op::Xor(a, b) => {
                let [a, b] = [a, b].map(|side| self.condition(circuit, &side.next(start), false));
                exclusive(circuit, a, b)
            }
            Op::Release(..) => !self.condition(circuit, &negation(f), !in_conjunction),
            _ => self.until(circuit, start, body),
        };
        if self.is_sample(body) {
            self.done.insert(negation(f), !&result);
        }
        self.done.insert(f.clone(), result.clone());
        result
    }

    /// Whether `f` is read in one go, at one step.
    fn is_sample(&self, f: &Formula) -> bool {
        let is_short = f.horizon().is_some_and(|steps| steps <= SHORT_HORIZON);
        matches!(f.op(), Op::Atom(_) | Op::Not(_)) || (self.coarse && is_short)
    }

    /// `X[start] f` for a bounded formula like `a -> b && X (a -> b && X ...)`. A latch for each operand would remember
    /// all that has happened, where its tableau only knows how far the chain has got.
    fn chain(&mut self, circuit: &mut Circuit, start: u32, f: &Formula, in_conjunction: bool) -> Option<Acceptance> {
        let horizon = f.horizon().filter(|steps| self.coarse && *steps as usize > FEW_BRANCHINGS)?;
        if branchings(f) <= FEW_BRANCHINGS {
            return None;
        }
        let decisive = if in_conjunction { negation(f) } else { f.clone() };
        let tableau = Tableau::prompt(&decisive, 2 * (horizon as usize + 1))?;
        let is_decided = self.monitor(circuit, start, &decisive, &tableau);
        Some(if in_conjunction { !is_decided } else { is_decided })
    }

    fn junction(&mut self, circuit: &mut Circuit, parts: Vec<Formula>, conjunction: bool) -> Acceptance {
        // Samples of one literal share a latch, and in a coarse translator all do.
        let (mut groups, mut places): (Vec<Vec<Formula>>, Map<Option<Formula>, usize>) = Default::default();
        for part in parts {
            let body = peel(&part).1;
            let key = self.is_sample(body).then(|| (!self.coarse).then(|| body.clone()));
            let place = key.map_or(groups.len(), |key| *places.entry(key).or_insert(groups.len()));
            groups.resize(groups.len().max(place + 1), Vec::new());
            groups[place].push(part);
        }
        let translate = |group: &Vec<Formula>| match &group[..] {
            [only] => self.condition(circuit, only, conjunction),
            _ => self.samples(circuit, group, conjunction),
        };
        Acceptance::join(conjunction, groups.iter().map(translate))
    }

    /// One latch for the conjunction or disjunction of formulas with a bounded horizon.
    fn samples(&mut self, circuit: &mut Circuit, samples: &[Formula], conjunction: bool) -> Acceptance {
        let decides = |sample: &Formula| {
            let (start, body) = peel(sample);
            let lag = body.horizon().unwrap_or(0);
            let (due, value) = (self.at(circuit, start, lag), self.lines.read(circuit, body, lag));
            circuit.and(due, value.negated_if(conjunction))
        };
        let decisive: Vec<Lit> = samples.iter().map(decides).collect();
        let decided = circuit.any(decisive);
        let decided = circuit.earlier(decided);
        if conjunction { Acceptance::Stays(!decided) } else { Acceptance::Reaches(decided) }
    }

    /// `X[start] f` for an until `f`.
    fn until(&mut self, circuit: &mut Circuit, start: u32, f: &Formula) -> Acceptance {
        let options = match f.as_eventually().map(|goal| goal.junction_operands(false)) {
            Some(goals @ [_, _, ..]) if !self.coarse => goals.iter().map(Formula::eventually).collect(),
            _ => disjuncts(f),
        };
        let rewritten = if options.len() > 1 { Some(Formula::any(options)) } else { normal::step(f) };
        if let Some(rewritten) = rewritten {
            return self.condition(circuit, &rewritten.next(start).simplified(), false);
        }
        if let Some(goal) = f.as_eventually().filter(|goal| goal.horizon().is_some()) {
            return self.eventually(circuit, start, goal);
        }
        let tableau = match as_persistence(f).map(|body| (body, body.horizon())) {
            Some((body, Some(lag))) => return Acceptance::Fin(!self.lines.read(circuit, body, lag)),
            Some((body, None)) => Tableau::new(&negation(body).eventually()),
            None => match smaller_tableau(f) {
                Side::Formula(tableau) => tableau,
                Side::Negation(tableau) => return self.refuted(circuit, start, &tableau),
            },
        };
        self.monitor(circuit, start, f, &tableau)
    }

    /// `X[start] F goal` for a bounded goal. A long window is read step by step, so that it is met as soon as it can be.
    fn eventually(&mut self, circuit: &mut Circuit, start: u32, goal: &Formula) -> Acceptance {
        let options = match self.coarse && !self.is_sample(goal) && branchings(goal) == 0 {
            true => (!goal).conjuncts().iter().map(negation).collect(),
            false => vec![goal.clone()],
        };
        let is_met = |option: &Formula| {
            let lag = option.horizon().unwrap_or(0);
            let (started, value) = (self.since(circuit, start, lag), self.lines.read(circuit, option, lag));
            circuit.and(started, value)
        };
        let met: Vec<Lit> = options.iter().map(is_met).collect();
        let met = circuit.any(met);
        Acceptance::Reaches(circuit.earlier(met))
    }

    fn monitor(&mut self, circuit: &mut Circuit, start: u32, f: &Formula, tableau: &Tableau) -> Acceptance {
        let is_large = self.coarse && tableau.states.len() > FEW_STATES && tableau.lag() == 0;
        let minimal = is_large.then(|| self.minimal(circuit, start, f, tableau)).flatten();
        minimal.unwrap_or_else(|| self.subsets(circuit, start, f, tableau))
    }

    /// That the safety formula of this tableau fails at step `start`.
    fn refuted(&mut self, circuit: &mut Circuit, start: u32, tableau: &Tableau) -> Acceptance {
        let propositions = self.propositions(circuit, tableau);
        let start = self.at(circuit, start, tableau.lag());
        Subsets::new(circuit, tableau, &propositions).no_run(start)
    }

    fn propositions(&mut self, circuit: &mut Circuit, tableau: &Tableau) -> Vec<Lit> {
        let lag = tableau.lag();
        tableau.propositions.iter().map(|f| self.lines.read(circuit, f, lag)).collect()
    }

    /// `X[start] f`, from the tableau of `f` or, for `F G a`, from that of `F !a`.
    fn subsets(&mut self, circuit: &mut Circuit, start: u32, f: &Formula, tableau: &Tableau) -> Acceptance {
        let (lag, persists) = (tableau.lag(), f.as_eventually().is_some());
        let propositions = self.propositions(circuit, tableau);
        if as_persistence(f).is_some() {
            return !Subsets::new(circuit, tableau, &propositions).again_and_again();
        }
        let start = if persists { self.since(circuit, start, lag) } else { self.at(circuit, start, lag) };
        Subsets::new(circuit, tableau, &propositions).some_run(start, persists)
    }

    /// The same monitor minimised, if few subsets are reachable. The others would burden every backward fixpoint.
    fn minimal(&mut self, circuit: &mut Circuit, start: u32, f: &Formula, tableau: &Tableau) -> Option<Acceptance> {
        let mut monitor = Circuit::default();
        let condition = Translator::default().subsets(&mut monitor, start, f, tableau);
        monitor.outputs = (0..).map(Signal).zip(condition.lits()).collect();
        let minimal = run::with_fuel(MINIMISING_FUEL, || minimised(&monitor))??;
        let outputs = circuit.embed(&minimal, |circuit, signal| self.lines.read(circuit, &Formula::atom(signal), 0));
        let image: Map<Lit, Lit> = condition.lits().into_iter().zip(outputs.into_iter().map(|(_, lit)| lit)).collect();
        Some(condition.map_lits(|lit| image[&lit]))
    }

    /// True at step `start + lag` only.
    fn at(&self, circuit: &mut Circuit, start: u32, lag: u32) -> Lit {
        let step = u64::from(start) + u64::from(lag);
        if step == 0 || self.last_step.max(step) < FEW_STEPS {
            let (begun, over) =
                (circuit.delayed(Lit::TRUE, step as usize), circuit.delayed(Lit::TRUE, step as usize + 1));
            return circuit.and(begun, !over);
        }
        let clock = circuit.counter(self.last_step.max(step) + 1, false);
        circuit.equals(&clock, step)
    }

    /// True from step `start + lag` on.
    fn since(&self, circuit: &mut Circuit, start: u32, lag: u32) -> Lit {
        let step = u64::from(start) + u64::from(lag);
        if step <= 1 || self.last_step.max(step) < FEW_STEPS {
            return circuit.delayed(Lit::TRUE, step as usize);
        }
        let clock = circuit.counter(self.last_step.max(step) + 1, false);
        let at_least = |lower: Lit, (place, bit): (usize, &Lit)| match step >> place & 1 {
            1 => circuit.and(*bit, lower),
            _ => circuit.or(*bit, lower),
        };
        clock.iter().enumerate().fold(Lit::TRUE, at_least)
    }
}

enum Side {
    Formula(Tableau),
    Negation(Tableau),
}

/// Obligations that pile up make the tableau of a co-safety formula exponential. In its negation they are choices,
/// which cost a state each.
fn smaller_tableau(f: &Formula) -> Side {
    let negation = negation(f);
    if !is_safety(&negation) {
        return Side::Formula(Tableau::new(f));
    }
    let mut fuel = FIRST_TABLEAU_FUEL;
    loop {
        let own = run::with_fuel(fuel, || Tableau::new(f));
        let states = own.as_ref().map_or(usize::MAX, |tableau| tableau.states.len());
        let dual = (states > FEW_STATES).then(|| run::with_fuel(fuel, || Tableau::new(&negation))).flatten();
        match (own, dual.filter(|dual| 2 * dual.states.len() <= states)) {
            (_, Some(dual)) => return Side::Negation(dual),
            (Some(own), None) => return Side::Formula(own),
            (None, None) => fuel = fuel.saturating_mul(4),
        }
    }
}

/// The most `X` around a junction that stand one inside another.
fn branchings(f: &Formula) -> usize {
    let mut depths: Map<&Formula, usize> = Map::default();
    for g in f.subformulas() {
        let deepest = g.op().operands().map(|operand| depths[operand]).max().unwrap_or(0);
        let branches = matches!(peel(g), (1.., body) if matches!(body.op(), Op::And(_) | Op::Or(_)));
        depths.insert(g, deepest + usize::from(branches));
    }
    depths[f]
}

/// Spelling out a chain of exclusive ors would double the condition at each link, so weak chains become one predicate.
fn exclusive(circuit: &mut Circuit, a: Acceptance, b: Acceptance) -> Acceptance {
    let is_chain = |side: &Acceptance| {
        let atoms = side.atoms();
        let lits: Set<Lit> = side.lits().into_iter().collect();
        atoms.iter().any(|atom| matches!(atom, Acceptance::Settles(_))) || lits.iter().any(|lit| lits.contains(&!*lit))
    };
    if (is_chain(&a) || is_chain(&b))
        && let (Some(a), Some(b)) = (a.limit(circuit), b.limit(circuit))
    {
        return Acceptance::Settles(circuit.xor(a, b));
    }
    Acceptance::any([Acceptance::all([a.clone(), !&b]), Acceptance::all([!a, b])])
}
