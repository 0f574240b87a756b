//! The value of an expression.

use std::mem::replace;

use super::select::is_backwards;
use super::{Scope, Shaped, Value};
use crate::ltl::{Formula, Op};
use crate::spec::error::{Error, Result, fail};
use crate::spec::limits;
use crate::spec::syntax::Operator::{self, *};
use crate::spec::syntax::{Binder, Domain, Expr, Kind, Name};

type Visitor<'a> = &'a mut dyn FnMut(&mut Scope) -> Result<()>;

impl Scope {
    /// The value of what stands in brackets.
    pub fn number(&mut self, expr: &Expr) -> Result<i64> {
        let outer = replace(&mut self.in_brackets, true);
        let value = self.value(expr);
        self.in_brackets = outer;
        value?.number().map_err(|error| error.at(&expr.span))
    }

    pub fn formula(&mut self, expr: &Expr) -> Result<Formula> {
        Ok(self.shaped(expr)?.formula)
    }

    pub(super) fn shaped(&mut self, expr: &Expr) -> Result<Shaped> {
        let value = match &expr.kind {
            Kind::Name(name) => self.lookup_signal(name).map_err(|error| error.used_at(&expr.span)),
            _ => self.value(expr),
        };
        let value = value.map(|value| match value {
            Value::Number(bit @ (0 | 1)) if is_literal(expr) => Value::truth(bit == 1),
            value => value,
        });
        value.and_then(Value::shaped).map_err(|error| error.at(&expr.span))
    }

    pub fn value(&mut self, expr: &Expr) -> Result<Value> {
        self.depth += 1;
        let value =
            limits::RECURSION.check(self.depth).and_then(|()| self.charge(1)).and_then(|()| self.of(&expr.kind));
        self.depth -= 1;
        value.map_err(|error| match expr.kind {
            Kind::Name(_) | Kind::Call(..) => error.used_at(&expr.span).at(&expr.span),
            _ => error.at(&expr.span),
        })
    }

    fn of(&mut self, kind: &Kind) -> Result<Value> {
        match kind {
            Kind::Number(number) => Ok(Value::Number(*number)),
            Kind::Large(number) => self.large((**number).clone()),
            Kind::Name(name) if self.takes_terms() => self.lookup_signal(name),
            Kind::Name(name) => self.lookup(name, "name"),
            Kind::Apply(Matches, sides) => self.shaped(&sides[0]).and_then(|shaped| self.matches(shaped, &sides[1])),
            Kind::Apply(Next, operands) if self.has_terms => {
                self.value(&operands[0]).and_then(|value| self.later(value, 1))
            }
            Kind::Apply(operator, operands) => {
                self.operands(*operator, operands).and_then(|values| self.apply(*operator, values))
            }
            Kind::Bare(comparison) => self.bare(comparison),
            Kind::Index(name, subscripts) => self.index(name, subscripts),
            Kind::Bounded(operator, bounds, body) => self.bounded(*operator, bounds, body),
            Kind::Big(operator, binders, body) => {
                let mut operands = Vec::new();
                self.for_each(binders, &mut |scope| scope.operand(*operator, body).map(|value| operands.push(value)))?;
                self.apply(*operator, operands)
            }
            Kind::Call(name, arguments) => self.values(arguments).and_then(|arguments| self.call(name, arguments)),
            Kind::Set(members) => self.values(members).and_then(|members| self.set(members)),
            Kind::Progression(numbers) => self.progression(numbers),
        }
    }

    fn values(&mut self, exprs: &[Expr]) -> Result<Vec<Value>> {
        exprs.iter().map(|expr| self.value(expr)).collect()
    }

    fn operand(&mut self, operator: Operator, expr: &Expr) -> Result<Value> {
        if operator.is_logical() { self.shaped(expr).map(Value::Formula) } else { self.value(expr) }
    }

    /// A condition on integers that settles `&&`, `||` or `->` keeps the rest from being evaluated, as in
    /// `i > 0 -> a[i - 1]`. Patterns need the rest, to see its shape.
    fn operands(&mut self, operator: Operator, exprs: &[Expr]) -> Result<Vec<Value>> {
        if let Some(Expr { kind: Kind::Apply(inner, _), span }) = exprs.first()
            && self.has_terms
            && operator.is_comparison()
            && inner.is_comparison()
        {
            return fail(span, "comparisons do not chain; join them with `&&`");
        }
        let settling = [(And, false), (Or, true), (Implies, false)].into_iter().find(|(its, _)| *its == operator);
        let settling = settling.filter(|_| self.in_guard || !self.has_patterns).map(|(_, value)| Value::truth(value));
        let mut values = Vec::new();
        for expr in exprs {
            values.push(self.operand(operator, expr)?);
            if values.last() == settling.as_ref() && (self.in_guard || !is_literal(expr)) {
                values.resize(exprs.len(), Value::truth(operator == Or));
                break;
            }
        }
        Ok(values)
    }

    /// `G a == b` could be read in two ways. Between integers both are the same.
    fn bare(&mut self, comparison: &Expr) -> Result<Value> {
        let Kind::Apply(operator, sides) = &comparison.kind else { return self.value(comparison) };
        let sides = self.operands(*operator, sides)?;
        match sides.iter().all(|side| side.number().is_ok()) {
            true => self.apply(*operator, sides),
            false => {
                Err(Error::new("a comparison under a unary or big operator needs parentheses, as in `G (a == b)`"))
            }
        }
    }

    /// `X[steps]` of a formula or a term.
    fn later(&mut self, value: Value, steps: u32) -> Result<Value> {
        let value = match value {
            Value::Number(_) => return Ok(value),
            Value::Formula(_) if steps == 1 => return self.apply(Next, vec![value]),
            Value::Formula(shaped) => return self.apply(And, vec![shaped.formula.next(steps).into()]),
            other => self.term(&other)?.next(steps),
        };
        self.charge(value.bits().len())?;
        for bit in value.bits() {
            limits::NESTING.check(bit.depth())?;
            limits::LOOKAHEAD.check(if let Op::Next(steps, _) = bit.op() { *steps as usize } else { 0 })?;
        }
        Ok(value.into())
    }

    fn bounded(&mut self, operator: Operator, bounds: &[Expr], body: &Expr) -> Result<Value> {
        let (first, last) = self.range(bounds)?;
        let direction = if operator.is_past() { "back" } else { "ahead" };
        if first < 0 && first <= last {
            return Err(Error::new(format!("a formula cannot look {first} steps {direction}")));
        }
        if first > last && last >= 0 && is_backwards(first, last, bounds) {
            let message = format!("the range `[{first}:{last}]` is empty; the lower bound comes first");
            self.warn(Error::new(message).at(&(bounds[0].span.start..bounds[1].span.end)));
        }
        if operator == Historically && self.has_terms {
            return Err(Error::new("`H` takes no range; `!O[i:j] !a` says that `a` held at each such step so far"));
        }
        limits::LOOKAHEAD.check(last.max(0) as usize)?;
        if operator == Next && self.has_terms && bounds.len() == 1 {
            return self.value(body).and_then(|value| self.later(value, first as u32));
        }
        let body = self.formula(body)?;
        let at =
            |step: i64| if operator.is_past() { self.ago(step as usize, &body) } else { Ok(body.next(step as u32)) };
        let steps: Vec<Formula> = (first..=last).map(at).collect::<Result<_>>()?;
        limits::RANGE.check(self.repeats.saturating_mul(steps.len()))?;
        self.charge(steps.len())?;
        self.apply(
            if matches!(operator, Eventually | Once) { Or } else { And },
            steps.into_iter().map(Value::from).collect(),
        )
    }

    fn progression(&mut self, numbers: &[Expr]) -> Result<Value> {
        let numbers = numbers.iter().map(|number| self.number(number).map(i128::from)).collect::<Result<Vec<_>>>()?;
        let (first, last) = (numbers[0], numbers[numbers.len() - 1]);
        let step = if let [_, second, _] = numbers[..] { second - first } else { 1 };
        if step == 0 {
            return Err(Error::new("the first two members of a range must differ"));
        }
        let count = if (last - first).signum() == -step.signum() { 0 } else { (last - first) / step + 1 };
        limits::RANGE.check(count.try_into().unwrap_or(usize::MAX))?;
        self.set((0..count).map(|k| Value::Number((first + k * step) as i64)).collect())
    }

    /// Visits each valuation of `binders`, with their variables in scope.
    fn for_each(&mut self, binders: &[Binder], visit: Visitor<'_>) -> Result<()> {
        let Some((Binder { name, domain }, inner)) = binders.split_first() else { return visit(self) };
        let (count, member): (usize, Box<dyn Fn(usize) -> Value>) = match domain {
            Domain::Between([(low, above), (high, below)]) => {
                let first = i128::from(self.number(low)?) + i128::from(*above);
                let count = i128::from(self.number(high)?) + i128::from(!below) - first;
                let member = move |k| Value::Number((first + k as i128) as i64);
                (count.max(0).try_into().unwrap_or(usize::MAX), Box::new(member))
            }
            Domain::Set(set) => match self.value(set)? {
                Value::Set(members) => (members.len(), Box::new(move |k| members[k].clone())),
                other => return Err(other.is_not("a set").at(&set.span)),
            },
        };
        let (outer, locals) = (self.repeats, self.locals.len());
        self.repeats = outer.max(1).saturating_mul(count);
        self.depth += 1;
        limits::RANGE.check(self.repeats)?;
        self.charge(count)?;
        for k in 0..count {
            self.locals.push((name.clone(), member(k)));
            self.for_each(inner, visit)?;
            self.locals.truncate(locals);
        }
        self.depth -= 1;
        self.repeats = outer;
        Ok(())
    }

    /// The variables of each member of a process family.
    pub fn valuations(&mut self, binders: &[Binder]) -> Result<Vec<Vec<(Name, Value)>>> {
        let mut members = Vec::new();
        self.for_each(binders, &mut |scope| {
            members.push(scope.locals.clone());
            scope.charge(binders.len())?;
            limits::PROCESSES.check(members.len())
        })?;
        Ok(members)
    }
}

/// Whether it is a number or a truth value as written, now or later. `0` and `1` are then formulas too.
fn is_literal(expr: &Expr) -> bool {
    match &expr.kind {
        Kind::Number(_) | Kind::Apply(True | False, _) => true,
        Kind::Apply(Next, operands) => is_literal(&operands[0]),
        Kind::Bounded(Next, _, body) => is_literal(body),
        _ => false,
    }
}
