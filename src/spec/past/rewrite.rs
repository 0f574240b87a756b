//! From a formula with past operators to one without that has the same value at step 0.
//!
//! The outermost past subformula goes first, and those within it count as signals meanwhile. Each `S` under a temporal
//! operator multiplies the size by a constant, so the work is limited.

use super::{Operation, Past};
use crate::collections::Map;
use crate::ltl::{Formula, Op, Signal};
use crate::run;
use crate::spec::limits;

impl Past {
    /// `None` if it takes more than `work` steps. The steps taken are deducted.
    pub fn rewritten(&mut self, formula: &Formula, work: &mut usize) -> Option<Formula> {
        let (mut todo, mut done) = (vec![formula.clone()], Vec::new());
        while let Some(formula) = todo.pop() {
            limits::NESTING.check(formula.depth()).ok()?;
            let Some(last) = formula.signals().into_iter().filter(|signal| self.stands_for(*signal)).max() else {
                done.push(formula);
                continue;
            };
            if let Some(parts) = self.easier(&formula) {
                spend(work, formula.subformulas().len())?;
                todo.extend(parts.into_iter().rev());
                continue;
            }
            todo.push(match self.operation(last)? {
                Operation::Ago(..) => Delays::remove(self, &formula, work)?,
                Operation::Since(kept, start) => Flag::remove(last, kept, start, &formula, work)?,
            });
        }
        Some(Formula::all(done))
    }
}

/// Each subformula that mentions a signal with a weight, with the greatest such weight.
fn mentioning(
    formula: &Formula,
    weight: impl Fn(Signal) -> Option<u32>,
    work: &mut usize,
) -> Option<Map<Formula, u32>> {
    let mut found = Map::default();
    let subformulas = formula.subformulas();
    spend(work, subformulas.len())?;
    for f in subformulas {
        let own = if let Op::Atom(signal) = f.op() { weight(*signal) } else { None };
        let greatest = f.op().operands().filter_map(|operand| found.get(operand).copied()).chain(own).max();
        found.extend(greatest.map(|greatest| (f.clone(), greatest)));
    }
    Some(found)
}

fn spend(work: &mut usize, steps: usize) -> Option<()> {
    run::spend(8 * steps as u64);
    *work = work.checked_sub(steps)?;
    Some(())
}

/// The same Boolean operator over `change` of each operand.
fn map(f: &Formula, mut change: impl FnMut(&Formula) -> Option<Formula>) -> Option<Formula> {
    let mut changed = f.op().operands().map(&mut change).collect::<Option<Vec<_>>>()?.into_iter();
    Some(f.map_operands(|_| changed.next().expect("one for each operand")))
}

/// Removes `Y`: the first steps are unrolled, and from then on `X Y a` is `a`.
struct Delays<'a> {
    past: &'a Past,
    /// How far each subformula looks back, if it does.
    reach: Map<Formula, u32>,
    done: Map<(Formula, u32), Formula>,
    work: &'a mut usize,
}

impl Delays<'_> {
    fn remove(past: &Past, formula: &Formula, work: &mut usize) -> Option<Formula> {
        let steps = |signal| past.as_ago(&Formula::atom(signal)).map(|(steps, _)| steps);
        let reach = mentioning(formula, steps, work)?;
        Delays { past, reach, done: Map::default(), work }.at(formula, 0)
    }

    /// Holds at step 0 if `f` holds at `step`. From `f`'s reach on, it holds at any step t if `f` does at t + `step`.
    fn at(&mut self, f: &Formula, step: u32) -> Option<Formula> {
        let Some(&reach) = self.reach.get(f) else { return Some(f.next(step)) };
        if let Some(known) = self.done.get(&(f.clone(), step)) {
            return Some(known.clone());
        }
        let result = match f.op() {
            Op::Atom(_) if step < reach => Formula::constant(false),
            Op::Atom(_) => self.past.as_ago(f)?.1.next(step - reach),
            Op::Next(steps, a) => self.at(a, step.checked_add(*steps)?)?,
            Op::Until(a, b) if step < reach => self.at(b, step)?.or(&self.at(a, step)?.and(&self.at(f, step + 1)?)),
            Op::Release(a, b) if step < reach => self.at(b, step)?.and(&self.at(a, step)?.or(&self.at(f, step + 1)?)),
            _ => map(f, |operand| self.at(operand, step))?,
        };
        spend(self.work, 1 + result.op().operands().size_hint().0)?;
        self.done.insert((f.clone(), step), result.clone());
        Some(result)
    }
}

/// Removes one `kept S start`. It is a flag that `start` sets and `!kept && !start` clears, so right after either of
/// those its value is known, whatever came before. Between them it keeps that value.
struct Flag<'a> {
    kept: &'a Formula,
    start: &'a Formula,
    concerned: Map<Formula, u32>,
    done: Map<(Formula, u32, bool), Formula>,
    work: &'a mut usize,
}

impl Flag<'_> {
    fn remove(signal: Signal, kept: &Formula, start: &Formula, formula: &Formula, work: &mut usize) -> Option<Formula> {
        let concerned = mentioning(formula, |other| (other == signal).then_some(0), work)?;
        Flag { kept, start, concerned, done: Map::default(), work }.given(formula, 0, false)
    }

    /// The steps that give the flag this value.
    fn makes(&self, value: bool) -> Formula {
        if value { self.start.clone() } else { (!self.kept).and(&!self.start) }
    }

    /// `X[ahead] f`, at a step before which the flag was `before`.
    fn given(&mut self, f: &Formula, ahead: u32, before: bool) -> Option<Formula> {
        if !self.concerned.contains_key(f) {
            return Some(f.next(ahead));
        }
        if let Some(known) = self.done.get(&(f.clone(), ahead, before)) {
            return Some(known.clone());
        }
        spend(self.work, 1 + f.op().operands().size_hint().0)?;
        let result = match f.op() {
            Op::Atom(_) => {
                let mut value = Formula::constant(before);
                for step in 0..=ahead {
                    value = self.start.next(step).or(&self.kept.next(step).and(&value));
                    spend(self.work, 1 + value.op().operands().size_hint().0)?;
                    limits::NESTING.check(value.depth()).ok()?;
                }
                value
            }
            Op::Next(steps, a) => self.given(a, ahead.checked_add(*steps)?, before)?,
            Op::Release(a, b) => self.release(a, b, false, ahead, before)?,
            Op::Until(a, b) => !self.release(a, b, true, ahead, before)?,
            _ => map(f, |operand| self.given(operand, ahead, before))?,
        };
        self.done.insert((f.clone(), ahead, before), result.clone());
        Some(result)
    }

    /// `a R b`, or `!a R !b` if `negate`. A *stretch* lasts up to the next step that changes the flag.
    fn release(&mut self, a: &Formula, b: &Formula, negate: bool, ahead: u32, before: bool) -> Option<Formula> {
        // For a stretch with each value: `b` holds until it ends or `a` does; and `a` holds within it.
        let mut stretch = |value: bool| {
            let a = self.given(a, ahead, value)?.negated_if(negate);
            let b = self.given(b, ahead, value)?.negated_if(negate);
            let ends = self.makes(!value);
            Some((a.or(&ends).release(&b), (!&ends).until(&a)))
        };
        let stretches = [stretch(false)?, stretch(true)?];
        spend(self.work, 16)?;
        let (keeps, releases) = &stretches[usize::from(before)];
        if self.makes(!before).as_const() == Some(false) {
            return Some(keeps.clone());
        }
        let later = || [false, true].map(|value| (self.makes(value), &stretches[usize::from(value)]));
        let next_keeps = Formula::all(later().map(|(begins, (keeps, _))| begins.implies(&keeps.next(1))));
        let next_releases = Formula::any(later().map(|(begins, (_, releases))| begins.and(&releases.next(1))));
        Some(keeps.and(&releases.or(&next_releases.release(&next_keeps))))
    }
}
