//! Inflow's own format: a game in TOML.

use std::path::{Path, PathBuf};

use super::toml_tree::{self, Node};
use super::{Parameters, definitions, given, parameters, semantics_named, tlsf};
use crate::ltl::{Formula, Signal};
use crate::spec::draft::{Draft, UNWRITTEN};
use crate::spec::error::{Error, Result, fail};
use crate::spec::expand::Scope;
use crate::spec::source::{Quoted, Source, decode};
use crate::spec::syntax::dialect::TOML;
use crate::spec::syntax::{Expr, Name, Parser};
use crate::spec::{Origin, Semantics, SignalKind, Spec};

const KEYS: &[&str] =
    &["inputs", "outputs", "assumptions", "guarantees", "semantics", "parameters", "define", "process", "tlsf"];
const PROCESS_KEYS: &[&str] = &["for", "reads", "writes", "guarantees", "circuit"];

/// `a`, `a[i]`, `a[i : j]` or `d[i][j]`.
type Selection = (Name, Vec<Vec<Expr>>);

/// A formula that is parsed once, however many members its family has.
struct Statement<'a> {
    entry: Quoted<'a>,
    expr: Expr,
    origin: Origin,
}

/// A path after `tlsf =` or `circuit =` is relative to `folder`.
pub fn read(source: &Source, folder: &Path, given: Parameters<'_>) -> Result<Spec> {
    let text = source.text.as_str();
    let document = toml_tree::parse(text)?;
    let game = Node { file: text, value: &document };
    game.check_keys(KEYS)?;
    if game.entries()?.is_empty() {
        return Err(Error::new("the game is empty: it has only comments"));
    }
    let (mut draft, parameters) = parameters::settle(game, given, |values| start(game, folder, values))?;
    draft.provenance.game_file = Some((text.into(), folder.into()));
    let mut declared = Vec::new();
    for (key, kind) in [("inputs", SignalKind::Input), ("outputs", UNWRITTEN)] {
        for entry in game.strings(key)? {
            declared.push((entry, entry.read(|text| declare(&mut draft, text, kind))?));
        }
    }
    let bodies = game.table("define")?.into_iter().map(|(key, body)| Ok((key, body.as_string()?)));
    definitions::define(&mut draft.scope, &bodies.collect::<Result<Vec<_>>>()?, &parameters)?;
    for statement in statements(&draft.scope, source, game.strings("assumptions")?)? {
        let (formula, origin) = statement.expand(&mut draft)?;
        draft.assume(formula, origin);
    }
    for statement in statements(&draft.scope, source, game.strings("guarantees")?)? {
        let (formula, origin) = statement.expand(&mut draft)?;
        draft.guarantee(formula, None, origin);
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

/// The files that the game at `path` names, without reading it in full. None if `bytes` are no game in TOML.
pub fn included_files(path: &Path, bytes: &[u8]) -> Vec<PathBuf> {
    let named = || {
        let text = decode(bytes)?;
        let document = toml_tree::parse(&text)?;
        let game = Node { file: &text, value: &document };
        let circuits = game.table("process")?.into_iter().map(|(_, table)| table.string("circuit"));
        let paths = circuits.chain([game.string("tlsf")]).collect::<Result<Vec<_>>>()?;
        Ok(paths.into_iter().flatten().map(|named| beside(path.parent().unwrap_or(path), named.text)).collect())
    };
    named().unwrap_or_else(|_: Error| Vec::new())
}

/// `-` is a file here, not standard input.
fn beside(folder: &Path, path: &str) -> PathBuf {
    if path == "-" { Path::new(".").join(folder).join(path) } else { folder.join(path) }
}

/// An empty draft, or that of the game's TLSF file with the names of its parameters.
fn start(game: Node<'_>, folder: &Path, values: Parameters<'_>) -> Result<(Draft, Vec<Name>)> {
    let semantics = game.string("semantics")?.map(|name| name.read(semantics_named)).transpose()?;
    let Some(path) = game.string("tlsf")? else {
        return Ok((Draft::new(semantics.unwrap_or(Semantics::Moore)), Vec::new()));
    };
    let file = beside(folder, path.text);
    let source = path.read(|_| Source::load(&file))?;
    let (mut draft, parameters) = source.read(|_| tlsf::draft(&source, values, tlsf::Usage::Included(semantics)))?;
    source.place(&mut draft.scope.warnings);
    draft.provenance.files.push(file);
    Ok((draft, parameters))
}

pub fn check_name(text: &str) -> Result<()> {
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

fn selection(text: &str) -> Result<Selection> {
    Parser::new(text, &TOML)?.whole("signal", |parser| Ok((parser.name()?.0, parser.subscripts()?)))
}

fn declare(draft: &mut Draft, text: &str, kind: SignalKind) -> Result<Vec<Signal>> {
    let (name, subscripts) = selection(text)?;
    check_name(&name)?;
    let width = |bounds: &Vec<Expr>| match &bounds[..] {
        [_, last] => fail(&last.span, format!("a bus is declared by its width alone, as `{name}[n]`")),
        _ => draft.scope.number(&bounds[0]),
    };
    match &subscripts.iter().map(width).collect::<Result<Vec<_>>>()?[..] {
        [] => _ = draft.signal(&name, kind)?,
        widths => _ = draft.buses(&name, &name, widths, kind)?,
    }
    draft.scope.select(&name, &[])
}

fn selections(entries: Vec<Quoted<'_>>) -> Result<Vec<(Quoted<'_>, Selection)>> {
    entries.into_iter().map(|entry| Ok((entry, entry.read(selection)?))).collect()
}

fn statements<'a>(scope: &Scope, source: &Source, entries: Vec<Quoted<'a>>) -> Result<Vec<Statement<'a>>> {
    let statement = |entry: Quoted<'a>| {
        Ok(Statement { entry, expr: entry.read(|text| scope.parse(text, &TOML))?, origin: entry.origin(source) })
    };
    entries.into_iter().map(statement).collect()
}

impl Statement<'_> {
    fn expand(&self, draft: &mut Draft) -> Result<(Formula, Origin)> {
        draft.scope.is_translated = false;
        let formula = draft.scope.within(&self.entry, |scope| scope.formula(&self.expr))?;
        let formula = self.entry.read(|_| draft.without_past(formula))?;
        Ok((formula, Origin { is_translated: draft.scope.is_translated, ..self.origin.clone() }))
    }
}

fn add_family(draft: &mut Draft, source: &Source, name: Quoted<'_>, table: Node<'_>) -> Result<()> {
    name.read(check_name)?;
    table.check_keys(PROCESS_KEYS)?;
    let reads = selections(table.strings("reads")?)?;
    let writes = selections(table.strings("writes")?)?;
    let guarantees = statements(&draft.scope, source, table.strings("guarantees")?)?;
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
        let select = |scope: &mut Scope, (entry, (bus, subscripts)): &(Quoted<'_>, Selection)| {
            scope.within(entry, |scope| scope.select(bus, subscripts)).map_err(context)
        };
        draft.scope.locals = member;
        let seen = reads.iter().map(|entry| select(&mut draft.scope, entry));
        let seen = seen.collect::<Result<Vec<_>>>()?.concat();
        let process = name.read(|_| draft.process(full_name.clone(), seen))?;
        draft.spec.processes[process].role = name.text.into();
        for written in &writes {
            let signals = select(&mut draft.scope, written)?;
            written.0.read(|_| signals.iter().try_for_each(|signal| draft.write(process, *signal)))?;
        }
        for statement in &guarantees {
            let (formula, origin) = statement.expand(draft).map_err(context)?;
            draft.guarantee(formula, Some(process), origin);
        }
    }
    draft.scope.locals.clear();
    Ok(())
}
