//! The ways to violate a guarantee. Each is refuted alone, and touches only its own part of the system.

use crate::collections::{Map, Set, distinct};
use crate::ltl::{Formula, Op, Signal};
use crate::run;

/// Formulas in negation normal form whose disjunction is that some guarantee fails.
pub fn violations(guarantees: &[Formula], written: &Set<Signal>) -> Vec<Formula> {
    let mut splitter = Splitter { written, done: Map::default() };
    let cases = guarantees.iter().flat_map(|guarantee| splitter.cases(&(!guarantee).negation_normal_form(), true));
    distinct(cases)
}

/// Joins the cases that ask the same of the environment, and of the system only `F` or `G` of its outputs. Where many
/// processes must react to one event, the way from the event to all of them is then searched once.
pub fn regrouped(cases: &[Formula], written: &Set<Signal>) -> Vec<Formula> {
    let is_reaction = |part: &Formula| {
        let operand = part.as_always().or(part.as_eventually()).filter(|operand| operand.horizon() == Some(0));
        operand.is_some_and(|operand| operand.signals().iter().all(|signal| written.contains(signal)))
    };
    let (mut events, mut reactions) = (Vec::new(), Map::<Formula, Vec<Formula>>::default());
    for case in cases {
        let (reaction, event): (Vec<_>, Vec<_>) = case.junction_operands(true).iter().cloned().partition(is_reaction);
        let (reaction, event) = (Formula::all(reaction), Formula::all(event));
        let is_outside = event.as_const().is_none() && is_about_inputs(&event, written);
        let (reaction, event) = if is_outside { (reaction, event) } else { (Formula::constant(true), case.clone()) };
        reactions.entry(event.clone()).or_default().push(reaction);
        events.push(event);
    }
    events.iter().filter_map(|event| Some(event.and(&Formula::any(reactions.remove(event)?)))).collect()
}

fn is_about_inputs(f: &Formula, written: &Set<Signal>) -> bool {
    f.signals().iter().all(|signal| !written.contains(signal))
}

/// `a ^ b` as a disjunction in negation normal form, given that its operands are in that form.
pub fn either(a: &Formula, b: &Formula) -> Formula {
    a.and(&(!b).negation_normal_form()).or(&(!a).negation_normal_form().and(b))
}

struct Splitter<'a> {
    written: &'a Set<Signal>,
    done: Map<(Formula, bool), Vec<Formula>>,
}

impl Splitter<'_> {
    /// Only the outermost `^` is opened, as nested ones would double the cases at each level.
    fn cases(&mut self, f: &Formula, open_xor: bool) -> Vec<Formula> {
        if let Some(cases) = self.done.get(&(f.clone(), open_xor)) {
            return cases.clone();
        }
        let cases = match f.op() {
            Op::Const(false) => Vec::new(),
            _ if f.horizon() == Some(0) => vec![f.clone()],
            Op::Or(options) => {
                let (together, apart): (Vec<_>, Vec<_>) = options.iter().cloned().partition(|o| self.stays(o));
                let together = (!together.is_empty()).then(|| Formula::any(together));
                distinct(apart.iter().flat_map(|option| self.cases(option, open_xor)).chain(together))
            }
            Op::Xor(a, b) if open_xor && f.horizon().is_none() => self.cases(&either(a, b), false),
            Op::Next(steps, a) => self.cases(a, open_xor).iter().map(|case| case.next(*steps)).collect(),
            Op::Until(a, b) => self.cases(b, open_xor).iter().map(|case| a.until(case)).collect(),
            Op::And(parts) => {
                let splits = parts.iter().map(|part| self.cases(part, open_xor)).enumerate();
                let (chosen, cases) = splits.max_by_key(|(_, cases)| cases.len()).unwrap_or_default();
                let (before, after) = (&parts[..chosen], &parts[chosen + 1..]);
                cases.iter().map(|case| Formula::all(before.iter().chain([case]).chain(after).cloned())).collect()
            }
            _ => vec![f.clone()],
        };
        run::spend(8 * cases.len() as u64);
        self.done.insert((f.clone(), open_xor), cases.clone());
        cases
    }

    /// Options that look at one step, or only at the environment, would each repeat the same search of the system.
    fn stays(&self, option: &Formula) -> bool {
        option.horizon() == Some(0) || is_about_inputs(option, self.written)
    }
}
