//! What each operator makes of its operands' values.

use std::rc::Rc;

use super::value::Written;
use super::{Scope, Shaped, Value};
use crate::collections::{Set, fold_balanced};
use crate::ltl::{Formula, Op};
use crate::spec::error::{Error, Result};
use crate::spec::limits;
use crate::spec::syntax::Operator::{self, *};

impl Scope {
    pub fn apply(&mut self, operator: Operator, operands: Vec<Value>) -> Result<Value> {
        if operator.is_logical() {
            let operands = operands.into_iter().map(Value::shaped).collect::<Result<_>>()?;
            return self.connect(operator, operands).map(Value::Formula);
        }
        self.charge(operands.iter().map(Value::size).sum())?;
        let numbers = |values: &[Value]| values.iter().map(Value::number).collect::<Result<Vec<_>>>();
        let empty = || Error::new("this is not defined for an empty set");
        match (operator, &operands[..]) {
            (Equal | Unequal | Less | AtMost | Greater | AtLeast, [a, b]) if self.are_terms(a, b) => {
                self.is_translated = true;
                self.compare(operator, a, b).map(Value::from)
            }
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
            _ => self.arithmetic(operator, &operands),
        }
    }

    fn are_terms(&self, a: &Value, b: &Value) -> bool {
        self.has_terms
            && !matches!((a, b), (Value::Number(_), Value::Number(_)) | (Value::Code(_), _) | (_, Value::Code(_)))
    }

    /// `Y`, `steps` times.
    pub(super) fn ago(&mut self, steps: usize, formula: &Formula) -> Result<Formula> {
        let further = self.past.as_ago(formula).map_or(0, |(steps, _)| steps as usize);
        limits::LOOKBACK.check(steps.saturating_add(further))?;
        self.is_translated = true;
        Ok(self.past.ago(steps as u32, formula))
    }

    fn past_connective(&mut self, operator: Operator, operands: &[Shaped]) -> Result<Formula> {
        let (first, last) = (&operands[0].formula, &operands[operands.len() - 1].formula);
        self.is_translated = true;
        Ok(match operator {
            Once => self.past.since(&Formula::constant(true), last),
            Historically => !self.past.since(&Formula::constant(true), &!last),
            Since => self.past.since(first, last),
            Triggered => !self.past.since(&!first, &!last),
            _ => self.ago(1, last)?,
        })
    }

    pub(super) fn set(&mut self, members: Vec<Value>) -> Result<Value> {
        if members.iter().any(|member| matches!(member, Value::Set(inner) if inner.iter().any(|m| m.members().is_ok())))
        {
            return Err(Error::new("this is past the limit of two levels of sets within sets"));
        }
        self.charge(members.iter().map(|member| member.size() + 1).sum())?;
        Ok(Value::set(members))
    }

    pub(super) fn connect(&mut self, operator: Operator, operands: Vec<Shaped>) -> Result<Shaped> {
        let formula = if operator.is_past() {
            self.past_connective(operator, &operands)?
        } else {
            connective(operator, &operands)
        };
        let copied = |f: &Formula| if let Op::And(parts) | Op::Or(parts) = f.op() { parts.len() } else { 1 };
        self.charge(operands.iter().map(|operand| copied(&operand.formula)).sum::<usize>() / 4)?;
        limits::NESTING.check(formula.depth())?;
        if let Op::Next(steps, _) = formula.op() {
            limits::LOOKAHEAD.check(*steps as usize)?;
        }
        if !self.has_patterns || (operands.len() == 1 && operator.is_associative()) {
            let written = operands.into_iter().next().and_then(|only| only.written);
            return Ok(Shaped { formula, written });
        }
        let depth = operands.iter().filter_map(|shaped| Some(shaped.written.as_ref()?.depth + 1)).max().unwrap_or(0);
        limits::NESTING.check(depth)?;
        Ok(Shaped { formula, written: Some(Rc::new(Written { operator, operands, depth })) })
    }
}

fn connective(operator: Operator, operands: &[Shaped]) -> Formula {
    let parts = operands.iter().map(|shaped| shaped.formula.clone());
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

fn equality(a: &Value, b: &Value) -> Result<Formula> {
    let bits = |value: &Value| match value {
        Value::Bus(bus) => Ok(bus.iter().copied().map(Formula::atom).collect()),
        Value::Number(bit @ (0 | 1)) => Ok(vec![Formula::constant(*bit == 1)]),
        _ => value.clone().shaped().map(|shaped| vec![shaped.formula]),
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
