//! The meaning of a TLSF file.

use std::mem::take;

use super::tlsf_file::{self, Declaration, Enumeration, File, Shape};
use super::{Parameters, check_parameters};
use crate::collections::Set;
use crate::ltl::{Formula, Op, Signal};
use crate::spec::draft::Draft;
use crate::spec::error::{Error, Result, Span, fail};
use crate::spec::expand::{Scope, Value};
use crate::spec::source::Source;
use crate::spec::syntax::{Name, Operator};
use crate::spec::{Origin, Semantics, SignalKind, Spec};

/// A formula with the place where it is written.
type Statement = (Formula, Origin);

#[derive(Clone, Copy)]
pub enum Usage {
    Alone,
    /// By a game, whose semantics, if it has one, replaces both the file's `SEMANTICS` and its `TARGET`.
    Included(Option<Semantics>),
}

pub fn read(source: &Source, given: Parameters<'_>) -> Result<Spec> {
    let (draft, known) = draft(source, given, Usage::Alone)?;
    check_parameters(given, &known.iter().map(|name| &**name).collect::<Vec<_>>())?;
    draft.finish()
}

/// The signals and formulas, without processes, and the names of the parameters.
pub fn draft(source: &Source, given: Parameters<'_>, usage: Usage) -> Result<(Draft, Vec<Name>)> {
    let mut file = tlsf_file::parse(&source.text)?;
    let origin = |span: &Span| source.origin(span.start, &source.text[span.clone()]);
    let missing = || Error::new("INFO needs `SEMANTICS: Mealy` or `SEMANTICS: Moore`");
    let (semantics, target) = match usage {
        Usage::Included(Some(imposed)) => (imposed, None),
        // A Moore machine is a Mealy machine too, and meets the formulas as they are written.
        Usage::Alone if file.semantics == Some(Semantics::Moore) => (Semantics::Moore, None),
        _ => (file.semantics.ok_or_else(missing)?, file.target.take()),
    };
    let other_target = target.filter(|(target, _)| *target != semantics);
    let mut draft = Draft::new(other_target.as_ref().map_or(semantics, |(target, _)| *target));
    let defined = define(&mut draft.scope, &mut file, given)?;

    let mut sections: [Vec<Statement>; 6] = Default::default();
    let [_, _, require, assert, _, _] = &mut sections;
    for signal in &file.signals {
        if defined.contains(&signal.name) {
            return fail(&signal.span, format!("`{}` is both a signal and a definition", signal.name));
        }
        let valid = declare(&mut draft, signal, &file.enumerations).map_err(|error| error.at(&signal.span))?;
        let valid = valid.map(|formula| (formula, origin(&signal.span)));
        if signal.kind == SignalKind::Input { require.extend(valid) } else { assert.extend(valid) }
    }
    for (formulas, exprs) in sections.iter_mut().zip(&file.sections) {
        for expr in exprs {
            draft.scope.is_translated = false;
            let formula = draft.scope.formula(expr)?;
            formulas.push((formula, Origin { is_translated: draft.scope.is_translated, ..origin(&expr.span) }));
        }
    }
    if let Some((target, span)) = other_target {
        sections.iter_mut().flatten().for_each(|(formula, _)| *formula = retimed(formula, &draft.spec));
        draft.scope.past.change_operands(|operand| retimed(operand, &draft.spec));
        let late =
            if target == Semantics::Mealy { "input `i` stands for `X i`" } else { "output `o` stands for `X o`" };
        let cure = "make both the same to keep the formulas as they are written";
        draft.warn(
            Error::new(format!("SEMANTICS is {semantics:?} and TARGET is {target:?}, so each {late}; {cure}"))
                .at(&span),
        );
    }
    let (assumptions, guarantees) = combine(sections, file.strict);
    for (statements, is_assumed) in [(assumptions, true), (guarantees, false)] {
        for (formula, origin) in statements {
            let formula =
                draft.without_past(formula).map_err(|error| error.noting(&format!("line {}", origin.line)))?;
            if is_assumed { draft.assume(formula, origin) } else { draft.guarantee(formula, None, origin) }
        }
    }

    // A game that includes this file sees its parameters, but not the definitions, whose places are in this file.
    for name in &file.parameters {
        if !draft.scope.constants.contains_key(name) {
            let value = draft.scope.call(name, Vec::new())?;
            draft.scope.constants.insert(name.clone(), value);
        }
    }
    draft.scope.definitions.clear();
    Ok((draft, file.parameters))
}

/// Puts all that GLOBAL defines in scope, and returns its names.
fn define(scope: &mut Scope, file: &mut File, given: Parameters<'_>) -> Result<Set<Name>> {
    let mut defined = Set::default();
    let values = file.enumerations.iter().flat_map(|enumeration| &enumeration.values);
    let names = values.clone().map(|(name, span, _)| (name, span));
    for (name, span) in names.chain(file.definitions.iter().map(|(name, span, _)| (name, span))) {
        if !defined.insert(name.clone()) {
            return fail(span, format!("`{name}` is defined twice"));
        }
    }
    scope.has_patterns = file.has_patterns;
    scope.constants.extend(values.map(|(name, _, patterns)| (name.clone(), Value::Code(patterns[..].into()))));
    scope.definitions.extend(file.definitions.drain(..).map(|(name, _, definition)| (name, definition.into())));
    let replaced = given.iter().map(|(name, value)| (Name::from(*name), Value::Number(*value)));
    scope.constants.extend(replaced.filter(|(name, _)| file.parameters.contains(name)));
    Ok(defined)
}

/// For a bus of an enumeration that leaves patterns out, returns the formula that it holds one of the values.
fn declare(draft: &mut Draft, signal: &Declaration, enumerations: &[Enumeration]) -> Result<Option<Formula>> {
    let Declaration { name, kind, shape, .. } = signal;
    match shape {
        Shape::Single => draft.signal(name, *kind).map(|_| None),
        Shape::Bus(bounds) => {
            let indices = match bounds.iter().map(|bound| draft.scope.number(bound)).collect::<Result<Vec<_>>>()?[..] {
                [first, last] if first < 0 || last < first - 1 => {
                    return Err(Error::new(format!(
                        "the indices of `{name}` must rise from 0 or more, not go from {first} to {last}"
                    )));
                }
                [first, last] => first..last.saturating_add(1),
                ref width => 0..width[0],
            };
            draft.bus(name, indices, *kind).map(|_| None)
        }
        Shape::Enumerated(wanted) => {
            let unknown = || Error::unknown("enumeration", wanted, enumerations.iter().map(|known| &known.name));
            let values = &enumerations.iter().find(|known| known.name == *wanted).ok_or_else(unknown)?.values;
            let patterns: Vec<String> = values.iter().flat_map(|(_, _, patterns)| patterns.clone()).collect();
            let width = patterns[0].len();
            let exact: Set<_> = patterns.iter().filter(|pattern| !pattern.contains('*')).collect();
            let complete = exact.len().checked_ilog2() == Some(width as u32);
            let sides = vec![draft.bus(name, 0..width as i64, *kind)?, Value::Code(patterns[..].into())];
            Ok((!complete).then_some(draft.scope.apply(Operator::Equal, sides)?.shaped()?.formula))
        }
    }
}

/// A formula in the other semantics, rewritten for the target's: Mealy machines get their inputs a step later, and
/// Moore machines give their outputs a step later.
fn retimed(formula: &Formula, target: &Spec) -> Formula {
    let is_input = |signal: Signal| target.signals.get(signal.index()).map(|info| info.kind == SignalKind::Input);
    let late = |signal| is_input(signal) == Some(target.semantics == Semantics::Mealy);
    formula.substitute(|signal| late(signal).then(|| Formula::atom(signal).next(1)))
}

/// The assumptions and guarantees of `θe → θs ∧ (G ψe ∧ φe → G ψs ∧ φs)`,
/// or if `strict`, of `θe → θs ∧ (ψs W ¬ψe) ∧ (G ψe ∧ φe → φs)`.
fn combine(sections: [Vec<Statement>; 6], strict: bool) -> (Vec<Statement>, Vec<Statement>) {
    let [initially, mut preset, require, mut assert, assume, guarantee] = sections;
    if strict && !require.is_empty() {
        let broken = !all(&require);
        preset.extend(merged(&take(&mut assert), |kept| kept.weak_until(&broken)));
    } else if strict {
        preset.extend(always(take(&mut assert)));
    }
    let assumed = [always(require), assume].concat();
    let promised = [always(assert), guarantee].concat();
    preset.retain(|(formula, _)| *formula.op() != Op::Const(true));
    if preset.is_empty() || assumed.is_empty() {
        return ([initially, assumed].concat(), [preset, promised].concat());
    }
    preset.extend(merged(&promised, |promised| all(&assumed).implies(&promised)));
    (initially, preset)
}

fn all(statements: &[Statement]) -> Formula {
    Formula::all(statements.iter().map(|(formula, _)| formula.clone()))
}

fn always(invariants: Vec<Statement>) -> Vec<Statement> {
    let always = |(formula, origin): Statement| {
        (formula.always(), Origin { text: format!("G ({})", origin.text).into(), ..origin })
    };
    invariants.into_iter().map(always).collect()
}

/// One statement about all `statements`, at the place of the first.
fn merged(statements: &[Statement], wrap: impl FnOnce(Formula) -> Formula) -> Option<Statement> {
    let first = statements.first()?.1.clone();
    let text = Vec::from_iter(statements.iter().map(|(_, origin)| &*origin.text)).join("; ");
    Some((wrap(all(statements)), Origin { text: text.into(), ..first }))
}
