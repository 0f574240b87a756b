//! Inflow's own format: a game in TOML.

use std::path::{Path, PathBuf};

use super::toml_tree::{self, Node};
use super::{Parameters, check_parameters, given, semantics_named, tlsf};
use crate::ltl::Signal;
use crate::spec::draft::{Draft, UNWRITTEN};
use crate::spec::error::{Error, Result, fail};
use crate::spec::expand::{Scope, Value};
use crate::spec::source::{Quoted, Source};
use crate::spec::syntax::dialect::TOML;
use crate::spec::syntax::{Expr, Name, Parser};
use crate::spec::{Semantics, SignalKind, Spec};

const KEYS: &[&str] = &["inputs", "outputs", "assumptions", "guarantees", "semantics", "parameters", "process", "tlsf"];
const PROCESS_KEYS: &[&str] = &["for", "reads", "writes", "guarantees", "circuit"];

/// A path after `tlsf =` or `circuit =` is relative to `folder`.
pub fn read(source: &Source, folder: &Path, given: Parameters<'_>) -> Result<Spec> {
    let text = source.text.as_str();
    let document = toml_tree::parse(text)?;
    let game = Node { file: text, value: &document };
    game.check_keys(KEYS)?;
    if game.entries()?.is_empty() {
        return Err(Error::new("the game is empty: it has only comments"));
    }
    let mut draft = with_parameters(game, folder, given)?;
    draft.provenance.game_file = Some((text.into(), folder.into()));
    if let Some(semantics) = game.string("semantics")? {
        draft.spec.semantics = semantics.read(semantics_named)?;
    }
    let mut declared = Vec::new();
    for (key, kind) in [("inputs", SignalKind::Input), ("outputs", UNWRITTEN)] {
        for entry in game.strings(key)? {
            declared.push((entry, entry.read(|text| declare(&mut draft, text, kind))?));
        }
    }
    for entry in game.strings("assumptions")? {
        let formula = entry.read(|text| draft.scope.read_formula(text, &TOML))?;
        draft.assume(formula, entry.origin(source));
    }
    for entry in game.strings("guarantees")? {
        let formula = entry.read(|text| draft.scope.read_formula(text, &TOML))?;
        draft.guarantee(formula, None, entry.origin(source));
    }
    let mut circuits = Vec::new();
    for (name, table) in game.table("process")? {
        let first = draft.spec.processes.len();
        add_family(&mut draft, source, name, table)?;
        circuits.extend(table.string("circuit")?.map(|path| (path, first..draft.spec.processes.len())));
    }
    declared.iter().try_for_each(|(entry, signals)| entry.read(|_| draft.check_written(signals)))?;
    let mut spec = match game.string("semantics")?.or(game.string("tlsf")?) {
        Some(cause) => cause.read(|_| draft.finish())?,
        None => draft.finish()?,
    };
    for (path, processes) in circuits {
        path.read(|path| given::fix(&mut spec, processes, &beside(folder, path)))?;
    }
    Ok(spec)
}

/// `-` is a file here, not standard input.
fn beside(folder: &Path, path: &str) -> PathBuf {
    if path == "-" { Path::new(".").join(folder).join(path) } else { folder.join(path) }
}

/// The game's parameters replace those of its TLSF file, and the given ones replace both.
fn with_parameters(game: Node<'_>, folder: &Path, given: Parameters<'_>) -> Result<Draft> {
    let own = game.table("parameters")?.into_iter().map(|(key, value)| {
        key.read(check_name)?;
        Ok((key.text, value.integer()?))
    });
    let own: Vec<_> = own.collect::<Result<_>>()?;
    let values = [&own[..], given].concat();
    let (mut draft, inherited) = match game.string("tlsf")? {
        None => (Draft::new(Semantics::Moore), Vec::new()),
        Some(path) => {
            let file = beside(folder, path.text);
            let source = path.read(|_| Source::load(&file))?;
            let (mut draft, parameters) = source.read(|_| tlsf::draft(&source, &values))?;
            source.place(&mut draft.provenance.warnings);
            draft.provenance.files.push(file);
            (draft, parameters)
        }
    };
    let known: Vec<&str> = own.iter().map(|(name, _)| *name).chain(inherited.iter().map(|name| &**name)).collect();
    check_parameters(given, &known)?;
    draft.scope.constants.extend(values.iter().map(|(name, value)| ((*name).into(), Value::Number(*value))));
    let last_value = |name: &str| values.iter().rfind(|(its, _)| *its == name).map(|(_, value)| (name.into(), *value));
    draft.spec.parameters = known.into_iter().filter_map(last_value).collect();
    Ok(draft)
}

fn check_name(text: &str) -> Result<()> {
    let is_name = text.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && text.chars().all(|c| c.is_alphanumeric() || "_@'".contains(c));
    match text {
        "true" | "false" => Err(Error::new(format!("`{text}` is a constant, so it cannot be a name"))),
        _ if is_name => Ok(()),
        _ => {
            Err(Error::new(format!("`{text}` is no name: use a letter or `_`, then letters, digits, `_`, `@` or `'`")))
        }
    }
}

/// `a`, `a[i]` or `a[i : j]`.
fn signals(text: &str) -> Result<(Name, Vec<Expr>)> {
    Parser::new(text, &TOML)?.whole("signal", |parser| {
        Ok((parser.name()?.0, if parser.accept("[") { parser.bounds()? } else { Vec::new() }))
    })
}

fn declare(draft: &mut Draft, text: &str, kind: SignalKind) -> Result<Vec<Signal>> {
    let (name, bounds) = signals(text)?;
    check_name(&name)?;
    match &bounds[..] {
        [] => _ = draft.signal(&name, kind)?,
        [width] => _ = draft.scope.number(width).and_then(|width| draft.bus(&name, width, kind))?,
        [_, last, ..] => return fail(&last.span, format!("a bus is declared by its width alone, as `{name}[n]`")),
    }
    draft.scope.select(&name, &[])
}

/// Parses each string once, however many members the family has.
fn parsed<'a, T>(entries: Vec<Quoted<'a>>, parse: impl Fn(&str) -> Result<T>) -> Result<Vec<(Quoted<'a>, T)>> {
    entries.into_iter().map(|entry| Ok((entry, entry.read(&parse)?))).collect()
}

fn add_family(draft: &mut Draft, source: &Source, name: Quoted<'_>, table: Node<'_>) -> Result<()> {
    name.read(check_name)?;
    table.check_keys(PROCESS_KEYS)?;
    let (reads, writes) = (parsed(table.strings("reads")?, signals)?, parsed(table.strings("writes")?, signals)?);
    let guarantees = parsed(table.strings("guarantees")?, |text| draft.scope.parse(text, &TOML))?;
    let origins: Vec<_> = guarantees.iter().map(|(entry, _)| entry.origin(source)).collect();
    let members = match table.string("for")? {
        None => vec![Vec::new()],
        Some(range) => {
            range.read(|text| draft.scope.valuations(&Parser::new(text, &TOML)?.whole("range", Parser::binders)?))?
        }
    };
    for member in members {
        let suffix = member.iter().filter_map(|(_, index)| Some(format!("_{}", index.number().ok()?)));
        let full_name = name.text.to_owned() + &suffix.collect::<String>();
        let context =
            |error: Error| if full_name == name.text { error } else { error.noting(&format!("in `{full_name}`")) };
        let select = |scope: &mut Scope, (bus, bounds): &(Name, Vec<Expr>)| scope.select(bus, bounds).map_err(context);
        draft.scope.locals = member;
        let seen = reads.iter().map(|(entry, signals)| entry.read(|_| select(&mut draft.scope, signals)));
        let seen = seen.collect::<Result<Vec<_>>>()?.concat();
        let process = name.read(|_| draft.process(full_name.clone(), seen))?;
        draft.spec.processes[process].role = name.text.into();
        for (entry, signals) in &writes {
            entry.read(|_| select(&mut draft.scope, signals)?.iter().try_for_each(|s| draft.write(process, *s)))?;
        }
        for ((entry, expr), origin) in guarantees.iter().zip(&origins) {
            let formula = entry.read(|_| draft.scope.formula(expr).map_err(context))?;
            draft.guarantee(formula, Some(process), origin.clone());
        }
    }
    draft.scope.locals.clear();
    Ok(())
}
