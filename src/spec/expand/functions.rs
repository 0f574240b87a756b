//! TLSF's definitions: calls, guards and patterns.

use std::mem::take;

use super::{Scope, Term, Value};
use crate::spec::error::{Error, Result, fail};
use crate::spec::syntax::{Expr, Kind, Name, Operator};

/// What a call counts towards the limit on expansion.
const CALL_STEPS: usize = 16;

/// A constant has no arguments.
pub struct Definition {
    pub arguments: Vec<Name>,
    pub cases: Vec<Case>,
}

pub struct Case {
    pub guard: Option<Expr>,
    pub body: Expr,
}

impl Scope {
    /// The body of the first case whose guard holds.
    pub fn call(&mut self, name: &Name, arguments: Vec<Value>) -> Result<Value> {
        let definition = self.definitions.get(name).cloned().ok_or_else(|| self.unknown("function", name))?;
        let (wanted, given) = (definition.arguments.len(), arguments.len());
        if wanted != given {
            return Err(Error::new(format!("`{name}` takes {wanted} arguments, not {given}")));
        }
        self.charge(CALL_STEPS)?;
        let caller = (take(&mut self.locals), take(&mut self.repeats));
        self.locals.extend(definition.arguments.iter().cloned().zip(arguments));
        for Case { guard, body } in &definition.cases {
            if guard.as_ref().map_or(Ok(true), |guard| self.holds(guard))? {
                let value = self.value(body);
                (self.locals, self.repeats) = caller;
                return value;
            }
            self.locals.truncate(wanted);
        }
        Err(Error::new(format!("no case of `{name}` applies to these arguments")))
    }

    fn holds(&mut self, guard: &Expr) -> Result<bool> {
        self.formula(guard)?.as_const().map_or_else(|| fail(&guard.span, "a guard cannot depend on signals"), Ok)
    }

    /// Whether `term` was written in the shape of `pattern`. The names in the pattern become variables.
    pub(super) fn matches(&mut self, term: Term, pattern: &Expr) -> Result<Value> {
        let mut todo = vec![(term, pattern)];
        while let Some((mut term, pattern)) = todo.pop() {
            self.charge(1)?;
            let (operator, mut parts) = match &pattern.kind {
                Kind::Name(name) => {
                    self.locals.push((name.clone(), Value::Formula(term)));
                    continue;
                }
                Kind::Apply(operator, parts) if operator.is_logical() => (*operator, &parts[..]),
                _ => return fail(&pattern.span, "a pattern is made of names and the operators of LTL"),
            };
            // `a && b && c` is `(a && b) && c`, so operands pair up from the right.
            loop {
                let Some(operands) = self.operands_of(&term, operator)? else { return Ok(Value::truth(false)) };
                let ([_, _, .., last], [left, right]) = (parts, &operands[..]) else {
                    todo.extend(operands.into_iter().zip(parts));
                    break;
                };
                todo.push((right.clone(), last));
                (term, parts) = (left.clone(), &parts[..parts.len() - 1]);
            }
        }
        Ok(Value::truth(true))
    }

    /// The operands, at most two, if `term` was written with `operator`.
    fn operands_of(&mut self, term: &Term, operator: Operator) -> Result<Option<Vec<Term>>> {
        let Some(written) = term.written.as_ref().filter(|written| written.operator == operator) else {
            return Ok(None);
        };
        Ok(match &written.operands[..] {
            [] if operator.is_associative() => None,
            [init @ .., last] if init.len() > 1 => Some(vec![self.connect(operator, init.to_vec())?, last.clone()]),
            operands => Some(operands.to_vec()),
        })
    }
}
