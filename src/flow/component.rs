//! What a process must do once it knows the class (Definitions 13 and 14), as automata and as formulas.

use super::language::Language;
use super::{Class, Local};
use crate::ltl::{Formula, Lasso, Op, Signal};

/// φ_{p,c}: the guarantee holds for every trace of `source` in the class, with the inputs that the process saw.
pub fn relativized_specification(local: &Local, source: &[Signal], class: &Class) -> Language {
    (!&class.traces).or(&local.language()).forall(source)
}

/// ⟨φ_p⟩: if exactly one of the `announcements` ever occurs, the relativized specification of its class holds.
pub fn component_specification(
    local: &Local,
    source: &[Signal],
    classes: &[Class],
    announcements: &[Signal],
) -> Language {
    classes.iter().enumerate().fold(Language::all(), |all, (index, class)| {
        let otherwise = Language::of(&!only(announcements, index));
        all.and(&otherwise.or(&relativized_specification(local, source, class))).reduced()
    })
}

/// ⟨φ_p⟩, given a formula for each relativized specification.
pub fn component_formula(relativized: &[Formula], announcements: &[Signal]) -> Formula {
    Formula::all(relativized.iter().enumerate().map(|(index, formula)| only(announcements, index).implies(formula)))
}

/// The announcement with this index occurs, and no other does.
fn only(announcements: &[Signal], index: usize) -> Formula {
    let occurs = |signal: &Signal| Formula::atom(*signal).eventually();
    Formula::all(announcements.iter().enumerate().map(|(i, signal)| occurs(signal).negated_if(i != index)))
}

/// `formula` without the parts over `source` whose value `class` settles. If no signal of `source` is left, this is φ_{p,c}.
pub fn relativized_formula(formula: &Formula, source: &[Signal], class: &Formula, member: &Lasso) -> Formula {
    let is_fact = |f: &Formula| f.signals().iter().all(|signal| source.contains(signal));
    if is_fact(formula) {
        let value = member.satisfies(formula);
        let is_forced = Language::of(&class.and(&formula.negated_if(value))).is_empty();
        return if is_forced { Formula::constant(value) } else { formula.clone() };
    }
    match formula.op() {
        Op::And(parts) | Op::Or(parts) => {
            let conjunction = matches!(formula.op(), Op::And(_));
            let (facts, rest): (Vec<Formula>, Vec<Formula>) = parts.iter().cloned().partition(is_fact);
            let parts = [Formula::join(conjunction, facts)].into_iter().chain(rest);
            Formula::join(conjunction, parts.map(|part| relativized_formula(&part, source, class, member)))
        }
        Op::Not(_) | Op::Xor(..) => formula.map_operands(|operand| relativized_formula(operand, source, class, member)),
        _ => formula.clone(),
    }
}
