//! BoSy's JSON.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::hyper::distribute;
use super::{semantics_named, syntax_error};
use crate::spec::draft::{Draft, UNWRITTEN};
use crate::spec::error::{Error, Result, Span};
use crate::spec::source::{Quoted, Source};
use crate::spec::syntax::dialect::BOSY;
use crate::spec::syntax::quoted_length;
use crate::spec::{SignalKind, Spec};

const KEYS: [&str; 6] = ["semantics", "inputs", "outputs", "assumptions", "guarantees", "hyper"];

#[derive(Deserialize)]
struct File {
    semantics: Option<String>,
    inputs: Option<Vec<String>>,
    outputs: Option<Vec<String>>,
    assumptions: Option<Vec<String>>,
    guarantees: Option<Vec<String>>,
    hyper: Option<Vec<String>>,
}

pub fn read(source: &Source) -> Result<Spec> {
    let text = source.text.as_str();
    let file: File = parse(text)?;
    let anywhere = |string| Quoted { text: string, around: text, offset: 0 };
    let keys: BTreeMap<String, serde_json_lenient::Value> = parse(text)?;
    let mut ignored = Vec::new();
    for (key, value) in keys.iter().filter(|(key, _)| !KEYS.contains(&key.as_str())) {
        // A list under a misspelt key would be lost, and the verdict with it.
        let absent = KEYS.into_iter().filter(|known| !keys.contains_key(*known));
        match Error::nearest(key, absent) {
            Some(meant) if value.is_array() || meant == "semantics" => {
                return Err(anywhere(key).holding(Error::unknown("key", key, [meant])));
            }
            _ => ignored.push(anywhere(key).holding(Error::new(format!("the key `{key}` is ignored")))),
        }
    }
    let missing = |key: &str| Error::new(format!("the key `{key}` is missing"));
    let semantics = file.semantics.as_ref().ok_or_else(|| missing("semantics"))?;
    let mut draft = Draft::new(anywhere(semantics).read(semantics_named)?);
    ignored.into_iter().for_each(|warning| draft.warn(warning));
    for (key, names, kind) in [("inputs", &file.inputs, SignalKind::Input), ("outputs", &file.outputs, UNWRITTEN)] {
        for entry in located(text, key, names.as_ref().ok_or_else(|| missing(key))?) {
            entry.read(|name| draft.signal(name.trim(), kind))?;
        }
    }
    for entry in located(text, "assumptions", file.assumptions.as_deref().unwrap_or_default()) {
        let formula = draft.scope.within(&entry, |scope| scope.read_formula(entry.text, &BOSY))?;
        draft.assume(formula, entry.origin(source));
    }
    for entry in located(text, "guarantees", file.guarantees.as_ref().ok_or_else(|| missing("guarantees"))?) {
        let formula = draft.scope.within(&entry, |scope| scope.read_formula(entry.text, &BOSY))?;
        draft.guarantee(formula, None, entry.origin(source));
    }
    if let Some(hyper) = file.hyper.filter(|hyper| !hyper.is_empty()) {
        distribute(&mut draft, located(text, "hyper", &hyper))?;
    }
    draft.finish()
}

fn parse<T: DeserializeOwned>(text: &str) -> Result<T> {
    serde_json_lenient::from_str_lenient(text).map_err(|error| {
        let line: usize = text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
        let at = line + error.column().saturating_sub(1);
        syntax_error(text, at..at + 1, error.to_string().split(" at line ").next().unwrap_or_default())
    })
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
