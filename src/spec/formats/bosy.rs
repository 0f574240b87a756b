//! BoSy's JSON, and the architectures that BoSyHyper writes as hyperproperties.

use serde::Deserialize;

use super::{semantics_named, syntax_error};
use crate::collections::Map;
use crate::ltl::{Formula, Op, Signal};
use crate::spec::draft::{Draft, UNWRITTEN};
use crate::spec::error::{Error, Result, Span};
use crate::spec::expand::{Scope, Value};
use crate::spec::source::{Quoted, Source};
use crate::spec::syntax::dialect::BOSY;
use crate::spec::syntax::{Class, Parser, quoted_length};
use crate::spec::{Semantics, SignalKind, Spec};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    semantics: String,
    inputs: Vec<String>,
    outputs: Vec<String>,
    #[serde(default)]
    assumptions: Vec<String>,
    guarantees: Vec<String>,
    #[serde(default)]
    hyper: Vec<String>,
}

/// "`writes` depend only on `reads`."
struct Dependence {
    reads: Vec<Signal>,
    writes: Vec<Signal>,
    semantics: Semantics,
}

pub fn read(source: &Source) -> Result<Spec> {
    let text = source.text.as_str();
    let file: File = serde_json_lenient::from_str_lenient(text).map_err(|error| {
        let line: usize = text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
        let at = line + error.column().saturating_sub(1);
        syntax_error(text, at..at + 1, error.to_string().split(" at line ").next().unwrap_or_default())
    })?;
    let quoted = |string| Quoted { text: String::as_str(string), around: text, offset: 0 };
    let mut draft = Draft::new(quoted(&file.semantics).read(semantics_named)?);
    for (names, kind) in [(&file.inputs, SignalKind::Input), (&file.outputs, UNWRITTEN)] {
        names.iter().try_for_each(|name| quoted(name).read(|name| draft.signal(name.trim(), kind).map(drop)))?;
    }
    for entry in located(text, "assumptions", &file.assumptions) {
        let formula = entry.read(|text| draft.scope.read_formula(text, &BOSY))?;
        draft.assume(formula, entry.origin(source));
    }
    for entry in located(text, "guarantees", &file.guarantees) {
        let formula = entry.read(|text| draft.scope.read_formula(text, &BOSY))?;
        draft.guarantee(formula, None, entry.origin(source));
    }
    if !file.hyper.is_empty() {
        distribute(&mut draft, located(text, "hyper", &file.hyper).into_iter())?;
    }
    draft.finish()
}

/// The strings of the list under `key`, each with its place in `text`, which JSON's parser does not keep.
fn located<'a>(text: &'a str, key: &str, strings: &'a [String]) -> Vec<Quoted<'a>> {
    let is_key = |literal: &Span| {
        text[literal.start + 1..literal.end - 1] == *key && text[literal.end..].trim_start().starts_with(':')
    };
    let mut literals = string_literals(text).skip_while(|literal| !is_key(literal)).skip(1);
    let quoted = |string: &'a String| {
        let span = literals.next().unwrap_or(0..text.len());
        Quoted { text: string, offset: span.start, around: &text[span] }
    };
    strings.iter().map(quoted).collect()
}

/// The places of the strings outside comments, with their quotation marks.
fn string_literals(text: &str) -> impl Iterator<Item = Span> {
    let mut at = 0;
    std::iter::from_fn(move || {
        loop {
            let start = at + text[at..].find(['"', '/'])?;
            let rest = &text[start..];
            at = start
                + match rest.as_bytes() {
                    [b'"', ..] => quoted_length(rest)?,
                    [_, b'/', ..] => rest.find('\n')?,
                    [_, b'*', ..] => rest.find("*/")? + 2,
                    _ => 1,
                };
            if rest.starts_with('"') {
                return Some(start..at);
            }
        }
    })
}

/// Makes a process of each dependence, and one more that sees everything for the outputs that are left.
fn distribute<'a>(draft: &mut Draft, formulas: impl Iterator<Item = Quoted<'a>>) -> Result<()> {
    let next_name = |draft: &Draft| format!("p{}", draft.spec.processes.len() + 1);
    let mut two_traces = Scope::default();
    for (info, signal) in draft.spec.signals.iter().zip(0..) {
        two_traces
            .signals
            .insert(info.name.as_str().into(), Value::Bus([2 * signal, 2 * signal + 1].map(Signal).into()));
    }
    let mut timings = Vec::new();
    for formula in formulas {
        formula.read(|text| {
            for Dependence { reads, writes, semantics } in dependences(&mut two_traces, text)? {
                timings.extend((!reads.is_empty()).then_some(semantics));
                let process = draft.process(next_name(draft), reads)?;
                writes.into_iter().try_for_each(|signal| draft.write(process, signal))?;
            }
            Ok(())
        })?;
    }
    if !draft.unwritten().is_empty() {
        timings.push(draft.spec.semantics);
        draft.process_for_the_rest(next_name(draft))?;
    }
    if draft.spec.semantics == Semantics::Mealy && timings.contains(&Semantics::Moore) {
        if timings.contains(&Semantics::Mealy) {
            return Err(Error::new("the `hyper` formulas mix Moore and Mealy processes, which is not supported"));
        }
        draft.spec.semantics = Semantics::Moore;
    }
    Ok(())
}

/// Signal `s` of trace `t` is signal `2 s + t` of `scope`.
fn dependences(scope: &mut Scope, text: &str) -> Result<Vec<Dependence>> {
    let refuse = |what: &str| {
        let supported = "`hyper` formulas may only say, under `forall pi1 pi2.`, which outputs depend on which inputs";
        Error::new(format!("unsupported hyperproperty {what}: {supported}"))
    };
    let (mut parser, mut traces) = (Parser::new(text, &BOSY)?, Map::default());
    while parser.accept("forall") {
        while parser.peek().class == Class::Word {
            traces.insert(parser.name()?.0, Value::Number(traces.len() as i64));
        }
        parser.expect(".")?;
    }
    match parser.peek() {
        token if token.text == "exists" => return Err(refuse("with `exists`").at(&token.span())),
        _ if traces.len() != 2 => return Err(refuse(&format!("over {} traces", traces.len()))),
        _ => scope.constants = traces,
    }
    let formula = scope.formula(&scope.finish_parsing(parser)?)?.negation_normal_form();
    let parts = if let Op::And(parts) = formula.op() { parts.clone() } else { vec![formula] };
    parts.iter().map(|part| dependence(part).ok_or_else(|| refuse(&format!("`{}`", text.trim())))).collect()
}

/// Moore's is `differ(reads) R agree(writes)`, and Mealy's is `differ(reads) R (agree(writes) || differ(reads))`.
fn dependence(formula: &Formula) -> Option<Dependence> {
    let Op::Release(differ, kept) = formula.op() else { return None };
    let reads = agreeing(&!differ)?;
    if let Some(writes) = agreeing(kept) {
        return Some(Dependence { reads, writes, semantics: Semantics::Moore });
    }
    let Op::Or(options) = kept.op() else { return None };
    let about_reads = |option: &Formula| option.signals().iter().all(|signal| reads.contains(&Signal(signal.0 / 2)));
    let (excuses, rest): (Vec<_>, Vec<_>) = options.iter().cloned().partition(about_reads);
    let (excused, writes) = (agreeing(&!Formula::any(excuses))?, agreeing(&Formula::any(rest))?);
    let exact = excused == reads && !writes.iter().any(|signal| reads.contains(signal));
    exact.then_some(Dependence { reads, writes, semantics: Semantics::Mealy })
}

/// The signals, in ascending order, if `formula` says just that they are the same on both traces.
fn agreeing(formula: &Formula) -> Option<Vec<Signal>> {
    let mut by_signal: std::collections::BTreeMap<u32, Vec<Formula>> = Default::default();
    formula.horizon().filter(|steps| *steps == 0)?;
    for part in formula.conjuncts() {
        by_signal.entry(part.signals().first()?.0 / 2).or_default().push(part);
    }
    let equates = |(signal, parts): (u32, Vec<Formula>)| {
        let said = Formula::all(parts);
        let value = |bits: u32| {
            let on_trace = |s: Signal| (s.0 / 2 == signal).then(|| Formula::constant(bits >> (s.0 % 2) & 1 == 1));
            said.substitute(on_trace).as_const()
        };
        ([0, 1, 2, 3].map(value) == [true, false, false, true].map(Some)).then_some(Signal(signal))
    };
    by_signal.into_iter().map(equates).collect()
}
