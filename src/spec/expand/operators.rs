//! What each operator makes of its operands' values.

use std::rc::Rc;

use super::value::Written;
use super::{Scope, Term, Value};
use crate::collections::{Set, fold_balanced};
use crate::ltl::{Formula, Op};
use crate::spec::error::{Error, Result};
use crate::spec::limits;
use crate::spec::syntax::Operator::{self, *};

impl Scope {
    pub fn apply(&mut self, operator: Operator, operands: Vec<Value>) -> Result<Value> {
        if operator.is_logical() {
            let operands = operands.into_iter().map(Value::term).collect::<Result<_>>()?;
            return self.connect(operator, operands).map(Value::Formula);
        }
        self.charge(operands.iter().map(Value::size).sum())?;
        let numbers = |values: &[Value]| values.iter().map(Value::number).collect::<Result<Vec<_>>>();
        let empty = || Error::new("this is not defined for an empty set");
        match (operator, &operands[..]) {
            (Equal | Unequal, [a, b]) => Ok(equality(a, b)?.negated_if(operator == Unequal).into()),
            (Less, [a, b]) | (Greater, [b, a]) => Ok(Value::truth(a.number()? < b.number()?)),
            (AtMost, [a, b]) | (AtLeast, [b, a]) => Ok(Value::truth(a.number()? <= b.number()?)),
            (Member, [member, set]) => Ok(Value::truth(set.members()?.contains(member))),
            (SizeOf, [Value::Bus(bus)]) => Ok(Value::Number(bus.len() as i64)),
            (SizeOf, [other]) => Err(other.is_not("a bus")),
            (Size, [set]) => Ok(Value::Number(set.members()?.len() as i64)),
            (Min, [set]) => numbers(set.members()?)?.into_iter().min().map(Value::Number).ok_or_else(empty),
            (Max, [set]) => numbers(set.members()?)?.into_iter().max().map(Value::Number).ok_or_else(empty),
            (Union, sets) => Ok(Value::set(sets.iter().map(Value::members).collect::<Result<Vec<_>>>()?.concat())),
            (Intersection | Difference, sets) => {
                let mut kept = sets.first().ok_or_else(empty)?.members()?.to_vec();
                for other in &sets[1..] {
                    let other: Set<&Value> = other.members()?.iter().collect();
                    kept.retain(|member| other.contains(member) == (operator == Intersection));
                }
                Ok(Value::set(kept))
            }
            _ => arithmetic(operator, &numbers(&operands)?).map(Value::Number),
        }
    }

    pub(super) fn set(&mut self, members: Vec<Value>) -> Result<Value> {
        if members.iter().any(|member| matches!(member, Value::Set(inner) if inner.iter().any(|m| m.members().is_ok())))
        {
            return Err(Error::new("this is past the limit of two levels of sets within sets"));
        }
        self.charge(members.iter().map(|member| member.size() + 1).sum())?;
        Ok(Value::set(members))
    }

    pub(super) fn connect(&mut self, operator: Operator, operands: Vec<Term>) -> Result<Term> {
        let formula = connective(operator, &operands);
        let copied = |f: &Formula| if let Op::And(parts) | Op::Or(parts) = f.op() { parts.len() } else { 1 };
        self.charge(operands.iter().map(|operand| copied(&operand.formula)).sum::<usize>() / 4)?;
        limits::NESTING.check(formula.depth())?;
        if let Op::Next(steps, _) = formula.op() {
            limits::LOOKAHEAD.check(*steps as usize)?;
        }
        if !self.has_patterns || (operands.len() == 1 && operator.is_associative()) {
            let written = operands.into_iter().next().and_then(|only| only.written);
            return Ok(Term { formula, written });
        }
        let depth = operands.iter().filter_map(|term| Some(term.written.as_ref()?.depth + 1)).max().unwrap_or(0);
        limits::NESTING.check(depth)?;
        Ok(Term { formula, written: Some(Rc::new(Written { operator, operands, depth })) })
    }
}

fn connective(operator: Operator, operands: &[Term]) -> Formula {
    let parts = operands.iter().map(|term| term.formula.clone());
    let [a, b] = [0, 1].map(|index| move || &operands[index].formula);
    match operator {
        Not => !a(),
        And => Formula::all(parts),
        Or => Formula::any(parts),
        Xor => fold_balanced(parts, |a, b| a.xor(&b)).unwrap_or_else(|| Formula::constant(false)),
        Implies => a().implies(b()),
        Iff => a().iff(b()),
        Next => a().next(1),
        Eventually => a().eventually(),
        Always => a().always(),
        Until => a().until(b()),
        WeakUntil => a().weak_until(b()),
        Release => a().release(b()),
        StrongRelease => b().until(&a().and(b())),
        _ => Formula::constant(operator == True),
    }
}

/// Division rounds down, and a remainder has the sign of the divisor.
fn arithmetic(operator: Operator, operands: &[i64]) -> Result<i64> {
    let floor = |a: i64, b: i64| Some(a.checked_div(b)? - i64::from(a % b != 0 && (a < 0) != (b < 0)));
    let result = match (operator, operands) {
        (Divide | Modulo, [_, 0]) => return Err(Error::new("division by zero")),
        (Divide, &[a, b]) => floor(a, b),
        (Modulo, &[a, b]) => floor(a, b).map(|quotient| a.wrapping_sub(quotient.wrapping_mul(b))),
        (Minus, [a]) => a.checked_neg(),
        (Minus, [a, b]) => a.checked_sub(*b),
        (Times, _) => operands.iter().try_fold(1, |product: i64, factor| product.checked_mul(*factor)),
        _ => operands.iter().try_fold(0, |sum: i64, summand| sum.checked_add(*summand)),
    };
    result.ok_or_else(|| Error::new("the result is past the limit of 64-bit integers"))
}

fn equality(a: &Value, b: &Value) -> Result<Formula> {
    let bits = |value: &Value| match value {
        Value::Bus(bus) => Ok(bus.iter().copied().map(Formula::atom).collect()),
        Value::Number(bit @ (0 | 1)) => Ok(vec![Formula::constant(*bit == 1)]),
        _ => value.clone().term().map(|term| vec![term.formula]),
    };
    let same_width = |a: usize, b: usize| match a == b {
        true => Ok(()),
        false => Err(Error::new(format!("the two sides have different widths, {a} and {b}"))),
    };
    match (a, b) {
        (Value::Number(_), Value::Number(_)) | (Value::Code(_), Value::Code(_)) => Ok(Formula::constant(a == b)),
        (Value::Set(a), Value::Set(b)) => Ok(Formula::constant(a.iter().collect::<Set<_>>() == b.iter().collect())),
        (Value::Code(patterns), bus) | (bus, Value::Code(patterns)) => {
            let bits: Vec<Formula> = bits(bus)?;
            same_width(bits.len(), patterns[0].len())?;
            Ok(Formula::any(patterns.iter().map(|pattern| {
                let fixed = bits.iter().zip(pattern.chars()).filter(|(_, digit)| *digit != '*');
                Formula::all(fixed.map(|(bit, digit)| bit.negated_if(digit == '0')))
            })))
        }
        _ => {
            let (a, b) = (bits(a)?, bits(b)?);
            same_width(a.len(), b.len())?;
            let formula = Formula::all(a.iter().zip(&b).map(|(a, b)| a.iff(b)));
            limits::NESTING.check(formula.depth()).map(|()| formula)
        }
    }
}
