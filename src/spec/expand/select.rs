//! Elements and slices of buses.

use super::{Scope, Value};
use crate::ltl::{Formula, Op, Signal};
use crate::spec::error::{Error, Result};
use crate::spec::syntax::{Expr, Kind, Name};

impl Scope {
    /// The signals that `name` stands for, or those of them that `subscripts` pick.
    pub fn select(&mut self, name: &Name, subscripts: &[Vec<Expr>]) -> Result<Vec<Signal>> {
        let whole = self.lookup_signal(name)?;
        let mut signals = Vec::new();
        flatten(&self.pick(name, whole, subscripts, false)?, &mut signals)?;
        self.charge(signals.len()).map(|()| signals)
    }

    /// `name[i]`, `name[i : j]`, `name[i][j]` and so on, in a formula.
    pub(super) fn index(&mut self, name: &Name, subscripts: &[Vec<Expr>]) -> Result<Value> {
        if !self.has_terms && subscripts.iter().any(|bounds| bounds.len() > 1) {
            return Err(Error::new("a range of a bus is no formula; use `&&[..]` or `||[..]`"));
        }
        let whole = self.lookup_signal(name)?;
        self.pick(name, whole, subscripts, true)
    }

    fn pick(&mut self, name: &Name, whole: Value, subscripts: &[Vec<Expr>], in_term: bool) -> Result<Value> {
        let Some((bounds, inner)) = subscripts.split_first() else { return Ok(whole) };
        let (low, width) = match &whole {
            Value::Bus(signals) => {
                (signals.first().and_then(|first| self.first_index.get(first)).map_or(0, |low| *low), signals.len())
            }
            Value::Buses(rows) => (0, rows.len()),
            Value::Formula(_) => {
                return Err(Error::new(format!("`{name}` is no bus here, so it has no index")).at(&bounds[0].span));
            }
            other => return Err(other.is_not("a signal or a bus")),
        };
        let is_within = |index: i64| index >= low && index - low < width as i64;
        let (first, last) = self.range(bounds)?;
        if first > last && is_within(first) && is_within(last) && is_backwards(first, last, bounds) {
            let message = format!(
                "the range `{name}[{first}:{last}]` is empty; the lower index comes first, as in `{name}[{last}:{first}]`"
            );
            let mistake = Error::new(message).at(&(bounds[0].span.start..bounds[1].span.end));
            if in_term { return Err(mistake) } else { self.warn(mistake) }
        }
        if let Some(index) = [first, last].into_iter().find(|index| first <= last && !is_within(*index)) {
            let start = if low == 0 { String::new() } else { format!(" from index {low}") };
            return Err(Error::new(format!("index {index} is out of range: bus `{name}` has width {width}{start}")));
        }
        if let (Value::Bus(signals), [], true) = (&whole, inner, first <= last) {
            let slice = &signals[(first - low) as usize..=(last - low) as usize];
            self.charge(slice.len() - 1)?;
            return Ok(if bounds.len() == 1 { Formula::atom(slice[0]).into() } else { Value::Bus(slice.into()) });
        }
        let mut picked = Vec::new();
        for place in (first..=last).map(|index| (index - low) as usize) {
            self.charge(1)?;
            let element = match &whole {
                Value::Buses(rows) => rows[place].clone(),
                Value::Bus(signals) => Formula::atom(signals[place]).into(),
                _ => continue,
            };
            picked.push(self.pick(name, element, inner, in_term)?);
        }
        Ok(match picked.iter().map(signal).collect::<Option<Vec<Signal>>>() {
            _ if bounds.len() == 1 => picked.remove(0),
            Some(signals) => Value::Bus(signals.into()),
            None => Value::Buses(picked.into()),
        })
    }

    /// The first and the last index of `[i]` or `[i : j]`.
    pub(super) fn range(&mut self, bounds: &[Expr]) -> Result<(i64, i64)> {
        let first = self.number(&bounds[0])?;
        Ok((first, bounds.get(1).map_or(Ok(first), |last| self.number(last))?))
    }
}

/// Whether an empty range looks written from high to low, as in Verilog. `[i + 1 : n - 1]` just runs out.
pub(super) fn is_backwards(first: i64, last: i64, bounds: &[Expr]) -> bool {
    first.saturating_sub(last) > 1 || bounds.get(1).is_some_and(|last| matches!(last.kind, Kind::Number(_)))
}

fn signal(value: &Value) -> Option<Signal> {
    match value {
        Value::Formula(shaped) => {
            if let Op::Atom(signal) = shaped.formula.op() {
                Some(*signal)
            } else {
                None
            }
        }
        _ => None,
    }
}

fn flatten(value: &Value, signals: &mut Vec<Signal>) -> Result<()> {
    match value {
        Value::Bus(bus) => signals.extend_from_slice(bus),
        Value::Buses(rows) => rows.iter().try_for_each(|row| flatten(row, signals))?,
        other => signals.push(signal(other).ok_or_else(|| other.is_not("a signal or a bus"))?),
    }
    Ok(())
}
