//! What an expression can stand for.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use super::Term;
use crate::collections::distinct;
use crate::ltl::{Formula, Signal};
use crate::spec::error::{Error, Result};
use crate::spec::syntax::Operator;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Value {
    Number(i64),
    Formula(Shaped),
    Bus(Rc<[Signal]>),
    /// A bus of buses.
    Buses(Rc<[Value]>),
    Term(Rc<Term>),
    Set(Rc<[Value]>),
    /// A value of an enumeration: the patterns of `0`, `1` and `*` that spell it.
    Code(Rc<[String]>),
}

/// A formula that may remember how it was written, since TLSF's patterns tell `a -> b` from `!a || b`.
#[derive(Clone)]
pub struct Shaped {
    pub formula: Formula,
    pub written: Option<Rc<Written>>,
}

pub struct Written {
    pub operator: Operator,
    pub operands: Vec<Shaped>,
    pub depth: usize,
}

impl Value {
    pub fn truth(value: bool) -> Value {
        Formula::constant(value).into()
    }

    /// Numbers are kept in ascending order, and anything else in the order given.
    pub fn set(members: impl IntoIterator<Item = Value>) -> Value {
        let mut members = distinct(members);
        members.sort_by_key(|member| if let Value::Number(number) = member { Some(*number) } else { None });
        Value::Set(members.into())
    }

    pub fn number(&self) -> Result<i64> {
        if let Value::Number(number) = self { Ok(*number) } else { Err(self.is_not("an integer")) }
    }

    pub fn members(&self) -> Result<&[Value]> {
        if let Value::Set(members) = self { Ok(members) } else { Err(self.is_not("a set")) }
    }

    pub fn shaped(self) -> Result<Shaped> {
        if let Value::Formula(shaped) = self { Ok(shaped) } else { Err(self.is_not("a formula")) }
    }

    /// How much work it is to go through it once.
    pub fn size(&self) -> usize {
        match self {
            Value::Number(_) => 0,
            Value::Formula(shaped) => shaped.formula.op().operands().size_hint().0,
            Value::Bus(signals) => signals.len(),
            Value::Term(term) => term.bits().len(),
            Value::Set(members) | Value::Buses(members) => members.iter().map(|member| member.size() + 1).sum(),
            Value::Code(patterns) => patterns.iter().map(String::len).sum(),
        }
    }

    pub fn is_not(&self, wanted: &str) -> Error {
        let found = match self {
            Value::Number(_) => "an integer",
            Value::Formula(_) => "a formula",
            Value::Bus(_) => "a whole bus",
            Value::Buses(_) => "a bus of buses",
            Value::Term(term) if term.as_constant().is_some() => "a number past the limit of 64-bit integers",
            Value::Term(_) => "a term",
            Value::Set(_) => "a set",
            Value::Code(_) => "a value of an enumeration",
        };
        Error::new(format!("expected {wanted}, found {found}"))
    }
}

impl From<Formula> for Shaped {
    fn from(formula: Formula) -> Shaped {
        Shaped { formula, written: None }
    }
}

impl From<Formula> for Value {
    fn from(formula: Formula) -> Value {
        Value::Formula(formula.into())
    }
}

impl PartialEq for Shaped {
    fn eq(&self, other: &Shaped) -> bool {
        self.formula == other.formula
    }
}

impl Eq for Shaped {}

impl Hash for Shaped {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.formula.hash(state);
    }
}
