//! One formula in Spot's syntax, with its inputs and outputs, as ltlsynt takes it.

use regex_lite::Regex;

use crate::collections::{Set, distinct};
use crate::spec::draft::{Draft, UNWRITTEN};
use crate::spec::error::{Error, Result, Span};
use crate::spec::source::Source;
use crate::spec::syntax::dialect::SPOT;
use crate::spec::syntax::{Expr, Kind, Name};
use crate::spec::{Semantics, SignalKind, Spec};

/// Whose each signal is. An entry is a name or a `/pattern/`, or several with commas between.
/// Without `inputs` or without `outputs`, that list has all the others.
#[derive(Clone, Default)]
pub struct Partition {
    pub inputs: Option<Vec<String>>,
    pub outputs: Option<Vec<String>>,
    /// Inputs that the process does not read.
    pub hidden: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Side {
    Input,
    Output,
    Hidden,
}

pub fn read(source: &Source, partition: &Partition, semantics: Semantics) -> Result<Spec> {
    let (listed, patterns) = partition.entries()?;
    let mut draft = Draft::new(semantics);
    let mut seen = Vec::new();
    let mut declare = |draft: &mut Draft, name: &str, side: Side| {
        let signal = draft.signal(name, if side == Side::Output { UNWRITTEN } else { SignalKind::Input })?;
        seen.extend((side == Side::Input).then_some(signal));
        Ok::<_, Error>(())
    };
    listed.iter().try_for_each(|(name, side)| declare(&mut draft, name, *side))?;

    let expr = draft.scope.parse(&source.text, &SPOT)?;
    let mut mentions = Vec::new();
    collect_names(&expr, &mut mentions);
    let whole: Set<&Name> = mentions
        .iter()
        .filter(|(_, span)| operators_before(&source.text, span).is_empty())
        .map(|(name, _)| *name)
        .collect();
    let mut inferred = Vec::new();
    for &(name, span) in &mentions {
        if draft.scope.signals.contains_key(name) {
            continue;
        }
        let Some(side) = partition.side(name, &patterns).map_err(|error| error.at(span))? else { continue };
        declare(&mut draft, name, side).map_err(|error| error.at(span))?;
        inferred.push(name);
        // `GFa` is how people write, but `Gate` may be meant as one name.
        let operators = operators_before(&source.text, span);
        if !whole.contains(name) && (operators.len() == 1 || name.len() > 1) {
            let cure = "if it is one signal, list it in --ins or --outs";
            draft.warn(Error::new(format!("`{operators}{name}` is read as `{operators} {name}`; {cure}")).at(span));
        }
    }
    // A misspelt name would put the real signal on the other side.
    let mentioned: Set<&str> = mentions.iter().map(|(name, _)| &***name).collect();
    if partition.inputs.is_none() || partition.outputs.is_none() {
        for (name, _) in listed.iter().filter(|(name, _)| !mentioned.contains(name)) {
            let hint = Error::nearest(name, &inferred).map(|nearest| format!("; did you mean `{nearest}`?"));
            draft.warn(Error::new(format!(
                "`{name}` is listed, but the formula never mentions it{}",
                hint.unwrap_or_default()
            )));
        }
        for (pattern, _) in patterns.iter().filter(|(pattern, _)| !mentioned.iter().any(|name| pattern.is_match(name)))
        {
            draft.warn(Error::new(format!("`/{pattern}/` matches no signal of the formula")));
        }
    }

    let formula = draft.scope.formula(&expr)?;
    draft.guarantee(formula, None, source.origin(expr.span.start, &source.text));
    let main = draft.process("main".into(), seen)?;
    draft.unwritten().into_iter().try_for_each(|signal| draft.write(main, signal))?;
    draft.finish()
}

type Entries<'a> = (Vec<(&'a str, Side)>, Vec<(Regex, Side)>);

impl Partition {
    /// The names and the patterns.
    fn entries(&self) -> Result<Entries<'_>> {
        let lists = [
            (self.inputs.as_ref(), Side::Input),
            (self.outputs.as_ref(), Side::Output),
            (Some(&self.hidden), Side::Hidden),
        ];
        let (mut names, mut patterns) = (Vec::new(), Vec::new());
        for (list, side) in lists {
            for entry in list.into_iter().flatten().flat_map(|entries| entries.split(',')).map(str::trim) {
                match (entry.strip_prefix('/'), entry.trim_matches('"')) {
                    (None, "") => {}
                    (None, name) => names.push((name, side)),
                    (Some(rest), _) => {
                        let pattern = rest.strip_suffix('/').ok_or("it has no closing `/`".to_owned());
                        let pattern =
                            pattern.and_then(|pattern| Regex::new(pattern).map_err(|error| error.to_string()));
                        patterns.push((
                            pattern.map_err(|why| Error::new(format!("`{entry}` is no pattern: {why}")))?,
                            side,
                        ));
                    }
                }
            }
        }
        Ok((distinct(names), patterns))
    }

    /// For a name that no list has. `None` if it is unknown.
    fn side(&self, name: &str, patterns: &[(Regex, Side)]) -> Result<Option<Side>> {
        let matching = distinct(patterns.iter().filter(|(pattern, _)| pattern.is_match(name)).map(|(_, side)| *side));
        match (&matching[..], &self.inputs, &self.outputs) {
            ([side], ..) => Ok(Some(*side)),
            ([_, ..], ..) => Err(Error::new(format!("`{name}` matches patterns of two lists"))),
            ([], Some(_), Some(_)) => Ok(None),
            ([], None, Some(_)) => Ok(Some(Side::Input)),
            ([], Some(_), None) => Ok(Some(Side::Output)),
            ([], None, None) if name.starts_with(['i', 'I']) => Ok(Some(Side::Input)),
            ([], None, None) if name.starts_with(['o', 'O']) => Ok(Some(Side::Output)),
            ([], None, None) => {
                let cure = "say which signals are inputs (--ins) or outputs (--outs)";
                Err(Error::new(format!("`{name}` starts with neither `i` nor `o`: {cure}")))
            }
        }
    }
}

/// In the order of the text.
fn collect_names<'a>(expr: &'a Expr, names: &mut Vec<(&'a Name, &'a Span)>) {
    match &expr.kind {
        Kind::Name(name) => names.push((name, &expr.span)),
        Kind::Apply(_, operands) => operands.iter().for_each(|operand| collect_names(operand, names)),
        Kind::Bounded(_, _, body) => collect_names(body, names),
        _ => {}
    }
}

/// The letters that were split off the front of the name at `span`.
fn operators_before<'a>(text: &'a str, span: &Span) -> &'a str {
    let before = &text[..span.start];
    let is_bare = !text[span.start..].starts_with(['(', '"']);
    if is_bare { &before[before.trim_end_matches(['X', 'F', 'G']).len()..] } else { "" }
}
