//! The same game at small sizes.

use crate::collections::distinct;
use crate::normal::Normal;
use crate::spec::Spec;

/// The values that a size parameter takes on the way up.
const RUNGS: [i64; 5] = [2, 3, 4, 5, 8];
/// What a parameter does is found out with all of them at most this large.
const TRIAL_SIZE: i64 = 4;

/// What changes with a parameter.
#[derive(Clone, Copy, PartialEq)]
enum Effect {
    Processes,
    Signals,
    Formulas,
}

/// Smaller instances of the game, smallest first, each with the value that its size parameters have.
pub fn smaller_games(spec: &Spec) -> Vec<(i64, Spec)> {
    let effects: Vec<Effect> = (0..spec.parameters.len()).map(|index| effect(spec, index)).collect();
    let parameters = || spec.parameters.iter().map(|(_, value)| *value).zip(&effects);
    // Beside a family, a width is that of some data, which the machines must see bit by bit.
    let size = if effects.contains(&Effect::Processes) { Effect::Processes } else { Effect::Signals };
    let sizes = parameters().filter(|(_, effect)| **effect == size);
    let largest = sizes.map(|(value, _)| value).max().unwrap_or(0);
    let scaled = |rung: i64, (value, effect): (i64, &Effect)| match effect {
        _ if *effect == size => value.min(rung),
        // A deadline of about the game's size most likely grows with it.
        Effect::Formulas if value >= largest / 2 => (value.saturating_mul(rung) - 1) / largest + 1,
        _ => value,
    };
    let at = |rung: i64| {
        let game = resized(spec, parameters().map(|it| scaled(rung, it)))?;
        Some((rung, Normal::of(&game).spec))
    };
    RUNGS.into_iter().filter(|rung| *rung < largest).filter_map(at).collect()
}

fn effect(spec: &Spec, parameter: usize) -> Effect {
    let counts = |value: i64| {
        let values = spec.parameters.iter().enumerate();
        let values = values.map(|(index, (_, own))| if index == parameter { value } else { *own.min(&TRIAL_SIZE) });
        resized(spec, values).map(|game| (game.processes.len(), game.signals.len()))
    };
    let counts: Vec<(usize, usize)> = (2..=TRIAL_SIZE).filter_map(counts).collect();
    if distinct(counts.iter().map(|(processes, _)| processes)).len() > 1 {
        Effect::Processes
    } else if distinct(counts).len() > 1 {
        Effect::Signals
    } else {
        Effect::Formulas
    }
}

fn resized(spec: &Spec, values: impl Iterator<Item = i64>) -> Option<Spec> {
    let names = spec.parameters.iter().map(|(name, _)| name.as_str());
    spec.resized(&names.zip(values).collect::<Vec<_>>())
}
