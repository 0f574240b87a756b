//! A game's `[parameters]`, and those of the TLSF file that it includes.

use super::game::check_name;
use super::toml_tree::Node;
use super::{Parameters, check_parameters};
use crate::collections::distinct;
use crate::spec::draft::Draft;
use crate::spec::error::Result;
use crate::spec::expand::{Scope, Value};
use crate::spec::source::Quoted;
use crate::spec::syntax::Name;
use crate::spec::syntax::dialect::TOML;

enum Setting<'a> {
    Number(i64),
    /// From earlier parameters.
    Derived(Quoted<'a>),
}

/// A draft with all parameters in scope, and their names. `start` makes it from the values known by then, and names
/// its own parameters. The game's values replace those, and the `given` ones replace both.
pub fn settle(
    game: Node<'_>,
    given: Parameters<'_>,
    start: impl FnOnce(Parameters<'_>) -> Result<(Draft, Vec<Name>)>,
) -> Result<(Draft, Vec<Name>)> {
    let overriding = |name: &str| given.iter().rfind(|(its, _)| *its == name).map(|(_, value)| *value);
    let mut own = Vec::new();
    for (key, value) in game.table("parameters")? {
        key.read(check_name)?;
        let written = value.as_string().map(Setting::Derived).or_else(|_| value.integer().map(Setting::Number))?;
        own.push((key.text, overriding(key.text).map_or(written, Setting::Number)));
    }

    // A value that follows from a parameter of the included file has to wait for that file.
    let mut early = Scope::for_a_game();
    let foreign = given.iter().filter(|(name, _)| own.iter().all(|(its, _)| its != name));
    let mut values: Vec<(&str, i64)> = foreign.copied().collect();
    early.constants.extend(values.iter().map(|(name, value)| ((*name).into(), Value::Number(*value))));
    let mut errors = Vec::new();
    for (name, setting) in &own {
        match set(&mut early, name, setting) {
            Ok(value) => values.push((name, value)),
            Err(error) => {
                errors.push((*name, error));
                early.constants = std::mem::replace(&mut early, Scope::for_a_game()).constants;
            }
        }
    }
    let (mut draft, inherited) = start(&values)?;
    if let Some((_, error)) = errors.into_iter().find(|(name, _)| inherited.iter().any(|its| **its == **name)) {
        return Err(error);
    }
    let known: Vec<Name> = own.iter().map(|(name, _)| Name::from(*name)).chain(inherited).collect();
    check_parameters(given, &Vec::from_iter(known.iter().map(|name| &**name)))?;
    draft.scope.has_terms = true;
    own.iter().try_for_each(|(name, setting)| set(&mut draft.scope, name, setting).map(drop))?;

    let is_derived =
        |name: &str| own.iter().any(|(its, setting)| *its == name && matches!(setting, Setting::Derived(_)));
    let value =
        |name: &Name| values.iter().rfind(|(its, _)| **its == **name).map(|(_, value)| (name.to_string(), *value));
    let free = distinct(known.iter().filter(|name| !is_derived(name)));
    draft.spec.parameters = free.into_iter().filter_map(value).collect();
    Ok((draft, known))
}

fn set(scope: &mut Scope, name: &str, setting: &Setting<'_>) -> Result<i64> {
    let value = match setting {
        Setting::Number(value) => *value,
        Setting::Derived(text) => text.read(|text| {
            let value = scope.parse(text, &TOML).and_then(|expr| scope.number(&expr));
            value.map_err(|error| error.noting("a parameter follows from earlier ones"))
        })?,
    };
    scope.constants.insert(name.into(), Value::Number(value));
    Ok(value)
}
