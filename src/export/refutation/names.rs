//! The names of the ports of a proof's circuits.

use crate::collections::Map;
use crate::ltl::Signal;
use crate::spec::Spec;
use crate::verify::refutation::{KeeperPorts, Prefixes, Slot, Strategy};

const IS_CASE: &str = "#case";
const IS_WORD: &str = "#word";
const TAKEN_OVER: &str = "#taken_over";
const READY: &str = "#ready";
const OFFERED: &str = "#offered";

/// Which circuit it is.
#[derive(Clone, Copy)]
pub enum Role {
    /// `a#1` is `a` in copy 1.
    Copies,
    /// `a@3#1` is `a` at step 3 of run 1.
    Prefixes {
        steps: usize,
    },
    Keeper,
}

pub struct Names<'a> {
    spec: &'a Spec,
    signals: Map<&'a str, Signal>,
}

impl<'a> Names<'a> {
    pub fn new(spec: &'a Spec) -> Names<'a> {
        Names { spec, signals: spec.signals.iter().zip(0..).map(|(info, it)| (&info.name[..], Signal(it))).collect() }
    }

    pub fn signal(&self, name: &str) -> Option<Signal> {
        self.signals.get(name).copied()
    }

    pub fn of_port(&self, role: Role, port: Signal) -> String {
        let (spec, keeper) = (self.spec, KeeperPorts::new(self.spec));
        match role {
            Role::Copies => {
                let (copy, signal) = Strategy::meaning(spec, port);
                format!("{}#{copy}", spec.name(signal))
            }
            Role::Prefixes { .. } if port == Prefixes::IS_CASE => IS_CASE.to_owned(),
            Role::Prefixes { .. } if port == Prefixes::IS_WORD => IS_WORD.to_owned(),
            Role::Prefixes { steps } => {
                let (run, Slot { step, signal }) = Prefixes::meaning(spec, steps, port);
                format!("{}@{step}#{run}", spec.name(signal))
            }
            Role::Keeper if port == keeper.taken_over() => TAKEN_OVER.to_owned(),
            Role::Keeper if port == keeper.ready() => READY.to_owned(),
            Role::Keeper => match keeper.offering(port) {
                Some(input) => format!("{}{OFFERED}", spec.name(input)),
                None => spec.name(port).to_owned(),
            },
        }
    }

    pub fn port(&self, role: Role, name: &str) -> Option<Signal> {
        let (spec, keeper) = (self.spec, KeeperPorts::new(self.spec));
        let in_letter = |letter: usize, name: &str| {
            let is_in_range = letter.saturating_mul(spec.signals.len()) < Prefixes::MOST_SLOTS;
            Some(Strategy::port(spec, Some(letter).filter(|_| is_in_range)?, self.signal(name)?))
        };
        match (role, name) {
            (Role::Copies, _) => numbered(name, '#').and_then(|(name, copy)| in_letter(copy, name)),
            (Role::Prefixes { .. }, IS_CASE) => Some(Prefixes::IS_CASE),
            (Role::Prefixes { .. }, IS_WORD) => Some(Prefixes::IS_WORD),
            (Role::Prefixes { steps }, _) => {
                let (slot, run) = numbered(name, '#')?;
                let (name, step) = numbered(slot, '@').filter(|(_, step)| *step < steps)?;
                in_letter(run.saturating_mul(steps).saturating_add(step), name)
            }
            (Role::Keeper, TAKEN_OVER) => Some(keeper.taken_over()),
            (Role::Keeper, READY) => Some(keeper.ready()),
            (Role::Keeper, _) => match name.strip_suffix(OFFERED) {
                Some(input) => self.signal(input).map(|input| keeper.offered(input)),
                None => self.signal(name),
            },
        }
    }
}

fn numbered(name: &str, separator: char) -> Option<(&str, usize)> {
    let (stem, number) = name.rsplit_once(separator)?;
    Some((stem, number.parse().ok()?))
}
