//! Invariants with several `O` or `H`, taken apart so that their rewriting stays linear.

use super::{Operation, Past};
use crate::ltl::{Formula, Op};

impl Past {
    /// Formulas whose conjunction is `formula` at step 0, if there are any that are easier to rewrite.
    pub(super) fn easier(&mut self, formula: &Formula) -> Option<Vec<Formula>> {
        let invariant = match formula.op() {
            Op::And(parts) => return Some(parts.clone()),
            Op::Release(never, invariant) if never.as_const() == Some(false) && self.flags(invariant) > 1 => invariant,
            _ => return None,
        };
        let invariant = invariant.negation_normal_form();
        match self.split(&invariant) {
            Some(parts) => Some(parts.iter().map(Formula::always).collect()),
            None => self.without_onces(&invariant).map(|simpler| vec![simpler]),
        }
    }

    /// How many different `S`, `O` and `H` stand in it, not counting those within them.
    fn flags(&self, formula: &Formula) -> usize {
        let is_flag = |signal: &_| matches!(self.operation(*signal), Some(Operation::Since(..)));
        formula.signals().into_iter().filter(is_flag).count()
    }

    /// One step towards clauses.
    fn split(&self, formula: &Formula) -> Option<Vec<Formula>> {
        let joins_flags = |f: &Formula| matches!(f.op(), Op::And(_) | Op::Or(_)) && self.flags(f) > 1;
        match formula.op() {
            Op::And(parts) => Some(parts.clone()),
            Op::Xor(a, b) if joins_flags(a) || joins_flags(b) => Some(vec![a.or(b), (!a).or(&!b)]),
            Op::Or(options) => {
                let chosen = options.iter().find(|option| joins_flags(option))?;
                let with = |part| {
                    Formula::any(options.iter().map(|option| if option == chosen { part } else { option }).cloned())
                };
                Some(chosen.op().operands().map(with).collect())
            }
            _ => None,
        }
    }

    /// `O a || O b` is `O (a || b)`. And `G (O a && O b -> rest)` is `G (a -> G rest) || G (b -> G rest)`: `G rest` must
    /// hold when the last of them comes, which it does if it holds when any one comes.
    fn without_onces(&mut self, clause: &Formula) -> Option<Formula> {
        let Op::Or(options) = clause.op() else { return None };
        let (mut premises, mut excuses, mut rest) = (Vec::new(), Vec::new(), Vec::new());
        for option in options {
            match (self.as_once(&!option), self.as_once(option)) {
                (Some(premise), _) => premises.push(premise),
                (_, Some(excuse)) => excuses.push(excuse),
                _ => rest.push(option.clone()),
            }
        }
        if premises.is_empty() && excuses.len() < 2 {
            return None;
        }
        rest.push(self.since(&Formula::constant(true), &Formula::any(excuses)));
        let kept = Formula::any(rest).always();
        if premises.is_empty() {
            return Some(kept);
        }
        Some(Formula::any(premises.iter().map(|premise| premise.implies(&kept).always())))
    }

    /// `a`, if `formula` is `O a`.
    fn as_once(&self, formula: &Formula) -> Option<Formula> {
        let Op::Atom(signal) = formula.op() else { return None };
        let Operation::Since(kept, start) = self.operation(*signal)? else { return None };
        (kept.as_const() == Some(true)).then(|| start.clone())
    }
}
