//! Arithmetic: on integers, and in a game's formulas on terms too.

use num_bigint::BigInt;

use super::{Scope, Term, Value};
use crate::ltl::{Formula, Op};
use crate::spec::error::{Error, Result};
use crate::spec::limits;
use crate::spec::syntax::Operator::{self, *};

/// Those that a game has without defining them.
pub const FUNCTIONS: [&str; 4] = ["log2", "pow", "min", "max"];

impl Scope {
    /// `+`, `-`, `*`, `/` or `%`.
    pub(super) fn arithmetic(&mut self, operator: Operator, operands: &[Value]) -> Result<Value> {
        let numbers = operands.iter().map(Value::number).collect::<Result<Vec<_>>>();
        match numbers.map(|numbers| integer_arithmetic(operator, &numbers)) {
            Ok(Ok(Some(number))) => return Ok(Value::Number(number)),
            Ok(Err(error)) => return Err(error),
            Ok(Ok(None)) if !self.takes_terms() || matches!(operator, Times | Divide) => return Err(too_large()),
            Err(error) if !self.takes_terms() => return Err(error),
            _ => {}
        }
        let mut terms = operands.iter().map(|operand| self.term(operand)).collect::<Result<Vec<_>>>()?;
        match (operator, &terms[..]) {
            (Minus, [a]) => self.sum(&Term::constant(BigInt::ZERO), a, true).map(Value::from),
            (Minus, [a, b]) => self.sum(a, b, true).map(Value::from),
            (Modulo, [a, b]) => {
                let divisor = b.as_constant().filter(|divisor| **divisor > BigInt::ZERO);
                let power =
                    divisor.and_then(|divisor| divisor.trailing_zeros().filter(|zeros| zeros + 1 == divisor.bits()));
                let power =
                    power.ok_or_else(|| Error::new("a term's remainder can be taken only by a power of two"))?;
                Ok(a.modulo(power as usize).into())
            }
            (Plus, _) => {
                // Pair by pair, so that a sum of many signals nests little.
                while terms.len() > 1 {
                    let pair = |pair: &[Term]| match pair {
                        [a, b] => self.sum(a, b, false),
                        _ => Ok(pair[0].clone()),
                    };
                    terms = terms.chunks(2).map(pair).collect::<Result<_>>()?;
                }
                Ok(terms.remove(0).into())
            }
            _ => Err(Error::new("`*` and `/` take only integers; terms have `+`, `-`, and `%` by a power of two")),
        }
    }

    fn sum(&mut self, a: &Term, b: &Term, subtract: bool) -> Result<Term> {
        a.sum(b, subtract, |carry| {
            self.charge(BIT_STEPS + carry.op().operands().size_hint().0)?;
            limits::NESTING.check(carry.depth())
        })
    }

    /// `==`, `!=`, `<`, `<=`, `>` or `>=` between terms.
    pub(super) fn compare(&mut self, operator: Operator, a: &Value, b: &Value) -> Result<Formula> {
        let (a, b) = (self.term(a)?, self.term(b)?);
        self.charge(BIT_STEPS * a.bits().len().max(b.bits().len()))?;
        let formula = match operator {
            Equal | Unequal => a.equals(&b).negated_if(operator == Unequal),
            Less | AtMost => a.is_below(&b, operator == Less),
            _ => b.is_below(&a, operator == Greater),
        };
        limits::NESTING.check(formula.depth()).map(|()| formula)
    }

    /// The value as a number: a bus, a single signal now or later, an integer, or a term already.
    pub(super) fn term(&self, value: &Value) -> Result<Term> {
        match value {
            Value::Number(number) => Ok(Term::constant((*number).into())),
            Value::Bus(signals) => Ok(Term::unsigned(signals.iter().copied().map(Formula::atom))),
            Value::Term(term) => Ok(Term::clone(term)),
            Value::Formula(shaped) if self.is_signal(&shaped.formula) => Ok(Term::unsigned([shaped.formula.clone()])),
            Value::Formula(_) => Err(Error::new("expected a term, found a formula; `<->` compares formulas")),
            other => Err(other.is_not("a term")),
        }
    }

    fn is_signal(&self, formula: &Formula) -> bool {
        match formula.op() {
            Op::Next(_, later) => self.is_signal(later),
            Op::Atom(signal) => !self.past.stands_for(*signal),
            _ => false,
        }
    }

    /// An integer that may be past 64 bits, which only a term can be.
    pub(super) fn large(&mut self, number: BigInt) -> Result<Value> {
        match i64::try_from(&number) {
            Ok(number) => Ok(Value::Number(number)),
            Err(_) if !self.takes_terms() => Err(too_large()),
            Err(_) => {
                limits::TERM_BITS.check(number.bits() as usize)?;
                self.charge(number.bits() as usize).map(|()| Term::constant(number).into())
            }
        }
    }

    /// One of [`FUNCTIONS`].
    pub(super) fn function(&mut self, name: &str, arguments: &[Value]) -> Result<Value> {
        let numbers = arguments.iter().map(Value::number).collect::<Result<Vec<_>>>()?;
        match (name, &numbers[..]) {
            ("log2", &[number @ (1..)]) => Ok(Value::Number((number as u64).next_power_of_two().ilog2().into())),
            ("log2", [number]) => Err(Error::new(format!("`log2` takes a positive number, not {number}"))),
            ("pow", &[base @ -1..=1, exponent @ (1..)]) => {
                Ok(Value::Number(if exponent % 2 == 0 { base.abs() } else { base }))
            }
            ("pow", &[base, exponent @ (0..)]) => {
                let bits = base.unsigned_abs().max(1).ilog2() as usize;
                limits::TERM_BITS.check(bits.saturating_mul(exponent as usize))?;
                self.large(BigInt::from(base).pow(exponent as u32))
            }
            ("pow", [_, exponent]) => Err(Error::new(format!("`pow` takes no negative exponent, such as {exponent}"))),
            ("min", [first, rest @ ..]) => Ok(Value::Number(rest.iter().fold(*first, |a, b| a.min(*b)))),
            ("max", [first, rest @ ..]) => Ok(Value::Number(rest.iter().fold(*first, |a, b| a.max(*b)))),
            _ => {
                let wanted = if name == "pow" { "2 arguments" } else { "an argument" };
                Err(Error::new(format!("`{name}` takes {wanted}, not {}", numbers.len())))
            }
        }
    }
}

/// What one bit of a sum or a comparison counts towards the limit on expansion.
const BIT_STEPS: usize = 6;

fn too_large() -> Error {
    Error::new("the result is past the limit of 64-bit integers")
}

/// Division rounds down, and a remainder has the sign of the divisor. `None` past 64 bits.
fn integer_arithmetic(operator: Operator, operands: &[i64]) -> Result<Option<i64>> {
    let floor = |a: i64, b: i64| Some(a.checked_div(b)? - i64::from(a % b != 0 && (a < 0) != (b < 0)));
    Ok(match (operator, operands) {
        (Divide | Modulo, [_, 0]) => return Err(Error::new("division by zero")),
        (Divide, &[a, b]) => floor(a, b),
        (Modulo, &[a, b]) => floor(a, b).map(|quotient| a.wrapping_sub(quotient.wrapping_mul(b))),
        (Minus, [a]) => a.checked_neg(),
        (Minus, [a, b]) => a.checked_sub(*b),
        (Times, _) => operands.iter().try_fold(1, |product: i64, factor| product.checked_mul(*factor)),
        _ => operands.iter().try_fold(0, |sum: i64, summand| sum.checked_add(*summand)),
    })
}
