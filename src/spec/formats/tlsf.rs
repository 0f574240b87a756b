//! The meaning of a TLSF file.

use super::tlsf_file::{self, Declaration, Enumeration, File, Shape};
use super::{Parameters, check_parameters};
use crate::collections::Set;
use crate::ltl::{Formula, Op, Signal};
use crate::spec::draft::Draft;
use crate::spec::error::{Error, Result, fail};
use crate::spec::expand::{Scope, Value};
use crate::spec::syntax::{Name, Operator};
use crate::spec::{Semantics, SignalKind, Spec};

pub fn read(text: &str, given: Parameters<'_>) -> Result<Spec> {
    let (draft, known) = draft(text, given)?;
    check_parameters(given, &known.iter().map(|name| &**name).collect::<Vec<_>>())?;
    draft.finish()
}

/// The signals and formulas, without processes, and the names of the parameters.
pub fn draft(text: &str, given: Parameters<'_>) -> Result<(Draft, Vec<Name>)> {
    let mut file = tlsf_file::parse(text)?;
    let semantics = file.semantics.ok_or_else(|| Error::new("INFO needs `SEMANTICS: Mealy` or `SEMANTICS: Moore`"))?;
    let mut draft = Draft::new(file.target.unwrap_or(semantics));
    let defined = define(&mut draft.scope, &mut file, given)?;

    let mut sections: [Vec<Formula>; 6] = Default::default();
    let [_, _, require, assert, _, _] = &mut sections;
    for signal in &file.signals {
        if defined.contains(&signal.name) {
            return fail(&signal.span, format!("`{}` is both a signal and a definition", signal.name));
        }
        let valid = declare(&mut draft, signal, &file.enumerations).map_err(|error| error.at(&signal.span))?;
        if signal.kind == SignalKind::Input { require.extend(valid) } else { assert.extend(valid) }
    }
    for (formulas, exprs) in sections.iter_mut().zip(&file.sections) {
        exprs.iter().try_for_each(|expr| draft.scope.formula(expr).map(|formula| formulas.push(formula)))?;
    }
    if draft.spec.semantics != semantics {
        sections.iter_mut().flatten().for_each(|formula| *formula = retimed(formula, &draft.spec));
    }
    let (assumptions, guarantees) = combine(sections, file.strict);
    draft.spec.assumptions = assumptions;
    guarantees.into_iter().for_each(|formula| draft.guarantee(formula, None));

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
        Shape::Bus(width) => draft.scope.number(width).and_then(|width| draft.bus(name, width, *kind)).map(|_| None),
        Shape::Enumerated(wanted) => {
            let unknown = || Error::unknown("enumeration", wanted, enumerations.iter().map(|known| &known.name));
            let values = &enumerations.iter().find(|known| known.name == *wanted).ok_or_else(unknown)?.values;
            let patterns: Vec<String> = values.iter().flat_map(|(_, _, patterns)| patterns.clone()).collect();
            let width = patterns[0].len();
            let exact: Set<_> = patterns.iter().filter(|pattern| !pattern.contains('*')).collect();
            let complete = exact.len().checked_ilog2() == Some(width as u32);
            let sides = vec![draft.bus(name, width as i64, *kind)?, Value::Code(patterns[..].into())];
            Ok((!complete).then_some(draft.scope.apply(Operator::Equal, sides)?.term()?.formula))
        }
    }
}

/// A formula in the other semantics, rewritten for the target's: Mealy machines get their inputs a step later, and
/// Moore machines give their outputs a step later.
fn retimed(formula: &Formula, target: &Spec) -> Formula {
    let is_input = |signal: Signal| target.signals[signal.index()].kind == SignalKind::Input;
    let late = |signal| is_input(signal) == (target.semantics == Semantics::Mealy);
    formula.substitute(|signal| late(signal).then(|| Formula::atom(signal).next(1)))
}

/// The assumptions and guarantees of `θe → θs ∧ (G ψe ∧ φe → G ψs ∧ φs)`,
/// or if `strict`, of `θe → θs ∧ (ψs W ¬ψe) ∧ (G ψe ∧ φe → φs)`.
fn combine(sections: [Vec<Formula>; 6], strict: bool) -> (Vec<Formula>, Vec<Formula>) {
    let [initially, mut preset, require, mut assert, assume, guarantee] = sections;
    if strict && !require.is_empty() {
        preset.push(Formula::all(assert.drain(..)).weak_until(&!Formula::all(require.iter().cloned())));
    } else if strict {
        preset.extend(assert.drain(..).map(|invariant| invariant.always()));
    }
    let always = |invariants: Vec<Formula>| invariants.iter().map(Formula::always).collect::<Vec<_>>();
    let (assumed, promised) = ([always(require), assume].concat(), [always(assert), guarantee].concat());
    preset.retain(|formula| *formula.op() != Op::Const(true));
    if preset.is_empty() || assumed.is_empty() {
        return ([initially, assumed].concat(), [preset, promised].concat());
    }
    preset.push(Formula::all(assumed).implies(&Formula::all(promised)));
    (initially, preset)
}
