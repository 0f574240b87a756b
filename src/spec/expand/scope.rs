//! The names in force, and the work that expansion has taken.

use std::rc::Rc;

use super::{Definition, Value};
use crate::collections::Map;
use crate::ltl::{Formula, Signal};
use crate::run;
use crate::spec::error::{Error, Result};
use crate::spec::limits;
use crate::spec::past::Past;
use crate::spec::source::Quoted;
use crate::spec::syntax::{Declared, Dialect, Expr, Name, Parser};

#[derive(Default)]
pub struct Scope {
    /// Signals and buses. They have a namespace of their own, so `i` can be both a signal and an index.
    pub signals: Map<Name, Value>,
    pub constants: Map<Name, Value>,
    /// Evaluated when they are first used, so their order does not matter.
    pub definitions: Map<Name, Rc<Definition>>,
    /// Whether formulas remember how they were written.
    pub has_patterns: bool,
    /// Whether buses are numbers outside brackets, as in a game's own formulas.
    pub has_terms: bool,
    /// By its first signal, the lowest index of each bus that does not start at 0.
    pub first_index: Map<Signal, i64>,
    pub past: Past,
    /// Whether a term, a past operator or a definition has been spelled out since this was cleared.
    pub is_translated: bool,
    /// With their places in the text that is being read.
    pub warnings: Vec<Error>,
    /// The variables of the enclosing binders and of the current call, innermost last.
    pub locals: Vec<(Name, Value)>,
    /// The product of the sizes of the enclosing ranges in the current call; 0 outside any.
    pub(super) repeats: usize,
    pub(super) depth: usize,
    pub(super) in_brackets: bool,
    pub(super) in_guard: bool,
    work: usize,
}

/// Further warnings are dropped: a family repeats each of its own.
const MOST_WARNINGS: usize = 8;

impl Scope {
    pub fn for_a_game() -> Scope {
        Scope { has_terms: true, ..Scope::default() }
    }

    pub(super) fn takes_terms(&self) -> bool {
        self.has_terms && !self.in_brackets
    }

    pub(super) fn warn(&mut self, warning: Error) {
        if self.warnings.len() < MOST_WARNINGS {
            self.warnings.push(warning);
        }
    }

    /// Runs `job` on a string of a file, and moves the places of its error and warnings to that file.
    pub fn within<T>(&mut self, string: &Quoted<'_>, job: impl FnOnce(&mut Scope) -> Result<T>) -> Result<T> {
        let result = string.read(|_| job(self));
        self.warnings = self.warnings.drain(..).map(|warning| string.holding(warning)).collect();
        result
    }

    pub fn declared(&self, name: &str) -> Declared {
        match self.signals.get(name) {
            None if self.definitions.contains_key(name) => Declared::Single,
            None => Declared::No,
            Some(Value::Bus(_) | Value::Buses(_)) => Declared::Bus,
            Some(_) => Declared::Single,
        }
    }

    /// Parses one formula, in which the declared signals are names whatever they look like.
    pub fn parse(&self, text: &str, dialect: &'static Dialect) -> Result<Expr> {
        self.finish_parsing(Parser::new(text, dialect)?)
    }

    /// The same for the rest of a text.
    pub fn finish_parsing(&self, parser: Parser<'_>) -> Result<Expr> {
        parser.knowing(&|name| self.declared(name)).whole("formula", Parser::expression)
    }

    pub fn read_formula(&mut self, text: &str, dialect: &'static Dialect) -> Result<Formula> {
        self.formula(&self.parse(text, dialect)?)
    }

    pub fn charge(&mut self, work: usize) -> Result<()> {
        self.work = self.work.saturating_add(work);
        limits::EXPANSION.check(self.work).map(|()| run::spend(work as u64))
    }

    /// `what` says what the name should be, for the error.
    pub(super) fn lookup(&mut self, name: &Name, what: &str) -> Result<Value> {
        self.is_translated |= self.has_terms && self.definitions.contains_key(name);
        let local = self.locals.iter().rfind(|(its, _)| its == name).map(|(_, value)| value);
        if let Some(value) = local.or_else(|| self.constants.get(name)).or_else(|| self.signals.get(name)) {
            return Ok(value.clone());
        }
        if !self.definitions.contains_key(name) {
            return Err(self.unknown(what, name));
        }
        let value = self.call(name, Vec::new())?;
        self.constants.insert(name.clone(), value.clone());
        Ok(value)
    }

    /// Like [`Scope::lookup`], but a signal or bus hides an integer.
    pub(super) fn lookup_signal(&mut self, name: &Name) -> Result<Value> {
        let value = self.lookup(name, "signal")?;
        Ok(if let Value::Number(_) = value { self.signals.get(name).cloned().unwrap_or(value) } else { value })
    }

    pub fn unknown(&self, what: &str, name: &str) -> Error {
        let numbers = self.constants.keys().chain(self.locals.iter().map(|(its, _)| its)).filter(|_| what != "signal");
        Error::unknown(what, name, self.signals.keys().chain(self.definitions.keys()).chain(numbers))
    }
}
