//! Definitions: calls, and TLSF's guards and patterns.

use std::mem::{replace, take};

use super::{FUNCTIONS, Scope, Shaped, Value};
use crate::collections::counted;
use crate::spec::error::{Error, Result, fail};
use crate::spec::source::Quotation;
use crate::spec::syntax::{Expr, Kind, Name, Operator};

/// What a call counts towards the limit on expansion.
const CALL_STEPS: usize = 16;

/// A constant has no arguments.
#[derive(Default)]
pub struct Definition {
    pub arguments: Vec<Name>,
    /// None for a parameter without a default.
    pub cases: Vec<Case>,
    /// The string in which it is written, if its places are not those of the file.
    pub quotation: Option<Quotation>,
}

pub struct Case {
    pub guard: Option<Expr>,
    pub body: Expr,
}

impl Scope {
    /// The body of the first case whose guard holds.
    pub fn call(&mut self, name: &Name, arguments: Vec<Value>) -> Result<Value> {
        let Some(definition) = self.definitions.get(name).cloned() else {
            let is_built_in = self.has_terms && FUNCTIONS.contains(&&**name);
            return if is_built_in { self.function(name, &arguments) } else { Err(self.unknown("function", name)) };
        };
        let (wanted, given) = (definition.arguments.len(), arguments.len());
        if wanted != given {
            let wanted = counted(wanted, "argument", "arguments");
            return Err(Error::new(format!("`{name}` takes {wanted}, not {given}")));
        }
        self.charge(CALL_STEPS)?;
        self.is_translated = true;
        let caller = (take(&mut self.locals), take(&mut self.repeats), take(&mut self.in_brackets));
        self.locals.extend(definition.arguments.iter().cloned().zip(arguments));
        let value = match &definition.quotation {
            Some(quotation) => self.within(&quotation.quoted(), |scope| scope.body(name, &definition)),
            None => self.body(name, &definition),
        };
        (self.locals, self.repeats, self.in_brackets) = caller;
        value
    }

    fn body(&mut self, name: &Name, definition: &Definition) -> Result<Value> {
        for Case { guard, body } in &definition.cases {
            if guard.as_ref().map_or(Ok(true), |guard| self.holds(guard))? {
                return self.value(body);
            }
            self.locals.truncate(definition.arguments.len());
        }
        Err(Error::new(match definition.cases.is_empty() {
            true => format!("parameter `{name}` has no default; give it a value with `-p {name}=...`"),
            false => format!("no case of `{name}` applies to these arguments"),
        }))
    }

    fn holds(&mut self, guard: &Expr) -> Result<bool> {
        let outer = replace(&mut self.in_guard, true);
        let condition = self.formula(guard)?;
        self.in_guard = outer;
        condition.as_const().map_or_else(|| fail(&guard.span, "a guard cannot depend on signals"), Ok)
    }

    /// Whether `shaped` was written in the shape of `pattern`. The names in the pattern become variables.
    pub(super) fn matches(&mut self, shaped: Shaped, pattern: &Expr) -> Result<Value> {
        let mut todo = vec![(shaped, pattern)];
        while let Some((mut shaped, pattern)) = todo.pop() {
            self.charge(1)?;
            let (operator, mut parts) = match &pattern.kind {
                Kind::Name(name) => {
                    self.locals.push((name.clone(), Value::Formula(shaped)));
                    continue;
                }
                Kind::Apply(operator, parts) if operator.is_logical() => (*operator, &parts[..]),
                _ => return fail(&pattern.span, "a pattern is made of names and the operators of LTL"),
            };
            // `a && b && c` is `(a && b) && c`, so operands pair up from the right.
            loop {
                let Some(operands) = self.operands_of(&shaped, operator)? else { return Ok(Value::truth(false)) };
                let ([_, _, .., last], [left, right]) = (parts, &operands[..]) else {
                    todo.extend(operands.into_iter().zip(parts));
                    break;
                };
                todo.push((right.clone(), last));
                (shaped, parts) = (left.clone(), &parts[..parts.len() - 1]);
            }
        }
        Ok(Value::truth(true))
    }

    /// The operands, at most two, if `shaped` was written with `operator`.
    fn operands_of(&mut self, shaped: &Shaped, operator: Operator) -> Result<Option<Vec<Shaped>>> {
        let Some(written) = shaped.written.as_ref().filter(|written| written.operator == operator) else {
            return Ok(None);
        };
        Ok(match &written.operands[..] {
            [] if operator.is_associative() => None,
            [init @ .., last] if init.len() > 1 => Some(vec![self.connect(operator, init.to_vec())?, last.clone()]),
            operands => Some(operands.to_vec()),
        })
    }
}
