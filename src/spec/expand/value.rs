//! What an expression can stand for.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use crate::collections::distinct;
use crate::ltl::{Formula, Signal};
use crate::spec::error::{Error, Result};
use crate::spec::syntax::Operator;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Value {
    Number(i64),
    Formula(Term),
    Bus(Rc<[Signal]>),
    Set(Rc<[Value]>),
    /// A value of an enumeration: the patterns of `0`, `1` and `*` that spell it.
    Code(Rc<[String]>),
}

/// A formula that may remember how it was written, since TLSF's patterns tell `a -> b` from `!a || b`.
#[derive(Clone)]
pub struct Term {
    pub formula: Formula,
    pub written: Option<Rc<Written>>,
}

pub struct Written {
    pub operator: Operator,
    pub operands: Vec<Term>,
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

    pub fn term(self) -> Result<Term> {
        if let Value::Formula(term) = self { Ok(term) } else { Err(self.is_not("a formula")) }
    }

    /// How much work it is to go through it once.
    pub fn size(&self) -> usize {
        match self {
            Value::Number(_) => 0,
            Value::Formula(term) => term.formula.op().operands().size_hint().0,
            Value::Bus(signals) => signals.len(),
            Value::Set(members) => members.iter().map(|member| member.size() + 1).sum(),
            Value::Code(patterns) => patterns.iter().map(String::len).sum(),
        }
    }

    pub fn is_not(&self, wanted: &str) -> Error {
        let found = match self {
            Value::Number(_) => "an integer",
            Value::Formula(_) => "a formula",
            Value::Bus(_) => "a whole bus",
            Value::Set(_) => "a set",
            Value::Code(_) => "a value of an enumeration",
        };
        Error::new(format!("expected {wanted}, found {found}"))
    }
}

impl From<Formula> for Term {
    fn from(formula: Formula) -> Term {
        Term { formula, written: None }
    }
}

impl From<Formula> for Value {
    fn from(formula: Formula) -> Value {
        Value::Formula(formula.into())
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Term) -> bool {
        self.formula == other.formula
    }
}

impl Eq for Term {}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.formula.hash(state);
    }
}
