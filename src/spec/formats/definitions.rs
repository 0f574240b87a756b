//! A game's `[define]` table: named formulas, with or without arguments.

use crate::collections::{Map, Set};
use crate::spec::error::{Error, Result, Span, fail};
use crate::spec::expand::{Case, Definition, FUNCTIONS, Scope};
use crate::spec::source::Quoted;
use crate::spec::syntax::dialect::TOML;
use crate::spec::syntax::{Declared, Domain, Expr, Kind, Name, Parser};

use super::game::check_name;

/// Puts each `name = body` or `"name(a, b)" = body` in scope. Even one that is never used must be sound.
pub fn define(scope: &mut Scope, entries: &[(Quoted<'_>, Quoted<'_>)], parameters: &[Name]) -> Result<()> {
    let mut heads = Vec::new();
    let mut numbers: Map<Name, usize> = Map::default();
    for (key, _) in entries {
        let (name, arguments) = key.read(|text| {
            let (name, arguments) = head(text)?;
            let clash = match () {
                () if numbers.contains_key(&name) => "is defined twice",
                () if scope.signals.contains_key(&name) => "is both a signal and a definition",
                () if parameters.contains(&name) => "is both a parameter and a definition",
                () => return Ok((name, arguments)),
            };
            Err(Error::new(format!("`{name}` {clash}")))
        })?;
        scope.constants.remove(&name);
        numbers.insert(name.clone(), heads.len());
        heads.push((name, arguments));
    }
    let mut uses = Vec::new();
    for ((name, arguments), (_, body)) in heads.into_iter().zip(entries) {
        let declared = |word: &str| match numbers.contains_key(word) || arguments.iter().any(|it| **it == *word) {
            true => Declared::Bus,
            false => scope.declared(word),
        };
        let expr =
            body.read(|text| Parser::new(text, &TOML)?.knowing(&declared).whole("formula", Parser::expression))?;
        uses.push(body.read(|_| used_definitions(scope, &numbers, &arguments, &expr))?);
        let cases = vec![Case { guard: None, body: expr }];
        scope.definitions.insert(name, Definition { arguments, cases, quotation: Some(body.quotation()) }.into());
    }
    let Some((cycle, span)) = cycle(&uses) else { return Ok(()) };
    let names: Vec<String> = cycle.iter().map(|index| format!("`{}`", entries[*index].0.text)).collect();
    let through = if names.len() > 1 { format!(", through {}", names[1..].join(" and ")) } else { String::new() };
    entries[cycle[0]].1.read(|_| fail(&span, format!("{} is defined in terms of itself{through}", names[0])))
}

fn head(text: &str) -> Result<(Name, Vec<Name>)> {
    let checked = |parser: &mut Parser<'_>| {
        let (name, span) = parser.name()?;
        check_name(&name).map(|()| name).map_err(|error| error.at(&span))
    };
    let (name, arguments) = Parser::new(text, &TOML)?.whole("name", |parser| {
        let name = checked(parser)?;
        let has_arguments = parser.accept("(") && !parser.accept(")");
        Ok((name, if has_arguments { parser.closed_by(")", |parser| parser.separated(checked))? } else { Vec::new() }))
    })?;
    let mut seen = Set::default();
    match arguments.iter().find(|argument| !seen.insert(Name::clone(argument))) {
        Some(twice) => Err(Error::new(format!("`{name}` has two arguments named `{twice}`"))),
        None => Ok((name, arguments)),
    }
}

/// The definitions that `body` uses, by number, each with its place. Any unknown name is an error.
fn used_definitions(
    scope: &Scope,
    numbers: &Map<Name, usize>,
    arguments: &[Name],
    body: &Expr,
) -> Result<Vec<(usize, Span)>> {
    let mut free = Vec::new();
    free_names(body, &mut arguments.iter().collect(), &mut free);
    let mut used = Vec::new();
    for (name, expr) in free {
        let is_call = matches!(expr.kind, Kind::Call(..));
        let is_known = match is_call {
            true => FUNCTIONS.contains(&&**name),
            false => scope.signals.contains_key(name) || scope.constants.contains_key(name),
        };
        match numbers.get(name) {
            Some(number) => used.push((*number, expr.span.clone())),
            None if is_known => {}
            None => {
                let known = scope.signals.keys().chain(scope.constants.keys()).chain(numbers.keys()).chain(arguments);
                return Err(Error::unknown(if is_call { "function" } else { "name" }, name, known).at(&expr.span));
            }
        }
    }
    Ok(used)
}

fn free_names<'a>(expr: &'a Expr, bound: &mut Vec<&'a Name>, free: &mut Vec<(&'a Name, &'a Expr)>) {
    let outer = bound.len();
    let mut parts: Vec<&Expr> = Vec::new();
    match &expr.kind {
        Kind::Number(_) | Kind::Large(_) | Kind::Set(_) | Kind::Progression(_) => {}
        Kind::Name(name) => free.extend((!bound.contains(&name)).then_some((name, expr))),
        Kind::Index(name, subscripts) => {
            free.extend((!bound.contains(&name)).then_some((name, expr)));
            parts.extend(subscripts.iter().flatten());
        }
        Kind::Call(name, arguments) => {
            free.push((name, expr));
            parts.extend(arguments);
        }
        Kind::Apply(_, operands) => parts.extend(operands),
        Kind::Bare(comparison) => parts.push(comparison),
        Kind::Bounded(_, bounds, body) => parts.extend(bounds.iter().chain([&**body])),
        Kind::Big(_, binders, body) => {
            for binder in binders {
                if let Domain::Between(ends) = &binder.domain {
                    ends.iter().for_each(|(end, _)| free_names(end, bound, free));
                }
                bound.push(&binder.name);
            }
            parts.push(body);
        }
    }
    parts.into_iter().for_each(|part| free_names(part, bound, free));
    bound.truncate(outer);
}

/// Definitions each of which uses the next, and the last the first, with the place of the first's use.
fn cycle(uses: &[Vec<(usize, Span)>]) -> Option<(Vec<usize>, Span)> {
    let mut taken = vec![0; uses.len()];
    let mut on_path = vec![false; uses.len()];
    for root in 0..uses.len() {
        let mut path = vec![root];
        while let Some(&last) = path.last() {
            on_path[last] = true;
            let Some(&(next, _)) = uses[last].get(taken[last]) else {
                on_path[last] = false;
                path.pop();
                continue;
            };
            taken[last] += 1;
            if on_path[next] {
                let cycle = path.split_off(path.iter().position(|index| *index == next)?);
                return Some((cycle, uses[next][taken[next] - 1].1.clone()));
            }
            path.push(next);
        }
    }
    None
}
