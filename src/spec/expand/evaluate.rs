//! The value of an expression.

use super::{Scope, Term, Value};
use crate::ltl::{Formula, Op, Signal};
use crate::spec::error::{Error, Result};
use crate::spec::limits;
use crate::spec::syntax::Operator::{self, *};
use crate::spec::syntax::{Binder, Domain, Expr, Kind, Name};

type Visitor<'a> = &'a mut dyn FnMut(&mut Scope) -> Result<()>;

impl Scope {
    pub fn number(&mut self, expr: &Expr) -> Result<i64> {
        self.value(expr)?.number().map_err(|error| error.at(&expr.span))
    }

    pub fn formula(&mut self, expr: &Expr) -> Result<Formula> {
        Ok(self.term(expr)?.formula)
    }

    pub(super) fn term(&mut self, expr: &Expr) -> Result<Term> {
        let value = match &expr.kind {
            Kind::Name(name) => self.lookup_signal(name),
            Kind::Number(bit @ (0 | 1)) => Ok(Value::truth(*bit == 1)),
            _ => self.value(expr),
        };
        value.and_then(Value::term).map_err(|error| error.at(&expr.span))
    }

    pub fn value(&mut self, expr: &Expr) -> Result<Value> {
        self.depth += 1;
        let value =
            limits::RECURSION.check(self.depth).and_then(|()| self.charge(1)).and_then(|()| self.of(&expr.kind));
        self.depth -= 1;
        value.map_err(|error| error.at(&expr.span))
    }

    fn of(&mut self, kind: &Kind) -> Result<Value> {
        match kind {
            Kind::Number(number) => Ok(Value::Number(*number)),
            Kind::Name(name) => self.lookup(name, "name"),
            Kind::Apply(Matches, sides) => self.term(&sides[0]).and_then(|term| self.matches(term, &sides[1])),
            Kind::Apply(operator, operands) => {
                let operands =
                    operands.iter().map(|operand| self.operand(*operator, operand)).collect::<Result<_>>()?;
                self.apply(*operator, operands)
            }
            Kind::Index(name, bounds) if bounds.len() == 1 => Ok(Formula::atom(self.select(name, bounds)?[0]).into()),
            Kind::Index(..) => Err(Error::new("a range of a bus is no formula; use `&&[..]` or `||[..]`")),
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
        if operator.is_logical() { self.term(expr).map(Value::Formula) } else { self.value(expr) }
    }

    /// The first and the last index of `[i]` or `[i : j]`.
    fn range(&mut self, bounds: &[Expr]) -> Result<(i64, i64)> {
        let first = self.number(&bounds[0])?;
        Ok((first, bounds.get(1).map_or(Ok(first), |last| self.number(last))?))
    }

    /// The signals that `name` stands for, or those of them within `bounds`.
    pub fn select(&mut self, name: &Name, bounds: &[Expr]) -> Result<Vec<Signal>> {
        let bus = match self.lookup_signal(name)? {
            Value::Bus(bus) => bus,
            Value::Formula(term) => match term.formula.op() {
                Op::Atom(signal) if bounds.is_empty() => return Ok(vec![*signal]),
                _ => return Err(Error::new(format!("`{name}` is no bus, so it has no index"))),
            },
            other => return Err(other.is_not("a signal or a bus")),
        };
        let width = bus.len() as i64;
        let (first, last) = if bounds.is_empty() { (0, width - 1) } else { self.range(bounds)? };
        if first > last {
            return Ok(Vec::new());
        }
        if let Some(index) = [first, last].into_iter().find(|index| !(0..width).contains(index)) {
            return Err(Error::new(format!("index {index} is out of range: bus `{name}` has width {width}")));
        }
        self.charge((last - first) as usize)?;
        Ok(bus[first as usize..=last as usize].to_vec())
    }

    fn bounded(&mut self, operator: Operator, bounds: &[Expr], body: &Expr) -> Result<Value> {
        let (first, last) = self.range(bounds)?;
        if first < 0 && first <= last {
            return Err(Error::new(format!("a formula cannot look {first} steps ahead")));
        }
        limits::LOOKAHEAD.check(last.max(0) as usize)?;
        let body = self.formula(body)?;
        let steps: Vec<Value> = (first..=last).map(|step| body.next(step as u32).into()).collect();
        limits::RANGE.check(self.repeats.saturating_mul(steps.len()))?;
        self.charge(steps.len())?;
        self.apply(if operator == Eventually { Or } else { And }, steps)
    }

    fn progression(&mut self, [first, second, last]: &[Expr; 3]) -> Result<Value> {
        let [first, second, last] = [self.number(first)?, self.number(second)?, self.number(last)?].map(i128::from);
        let step = second - first;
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
