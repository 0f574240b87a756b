//! Hash-consed formulas: equal formulas are one allocation, so comparing and hashing take constant time.

use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::Not;
use std::sync::{Arc, LazyLock, Mutex, PoisonError, Weak};

use hashbrown::HashTable;

use crate::collections::{Set, distinct};

/// A Boolean signal, by its index in the specification. Engines number signals of their own past the declared ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Signal(pub u32);

impl Signal {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The top operator. `F b` is `true U b`, `G b` is `false R b`, and `a W b` is `b R (a || b)`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Const(bool),
    Atom(Signal),
    Not(Formula),
    And(Vec<Formula>),
    Or(Vec<Formula>),
    Xor(Formula, Formula),
    /// At least one step on. The operand is never itself a `Next`.
    Next(u32, Formula),
    Until(Formula, Formula),
    Release(Formula, Formula),
}

/// Constructors only fold constants, flatten and drop repeats; operands keep the order in which they were written.
#[derive(Clone)]
pub struct Formula(Arc<Node>);

struct Node {
    op: Op,
    /// From the structure alone, never an address, so that tables iterate alike in every run.
    hash: u64,
    horizon: Option<u32>,
    depth: u32,
}

/// A formula that may still be in use, with its hash.
type Entry = (u64, Weak<Node>);

static INTERNED: LazyLock<Mutex<HashTable<Entry>>> = LazyLock::new(Mutex::default);

impl Formula {
    fn intern(op: Op) -> Formula {
        let hash = rustc_hash::FxBuildHasher.hash_one(&op);
        let mut table = INTERNED.lock().unwrap_or_else(PoisonError::into_inner);
        let mut alike = table.iter_hash(hash).filter(|(its, _)| *its == hash).filter_map(|(_, node)| node.upgrade());
        if let Some(node) = alike.find(|node| node.op == op) {
            return Formula(node);
        }
        if table.len() == table.capacity() {
            table.retain(|(_, node)| node.strong_count() > 0);
            let live = table.len();
            table.reserve(live + 1, |(hash, _)| *hash);
        }
        let horizon = match &op {
            Op::Until(..) | Op::Release(..) => None,
            Op::Next(steps, f) => f.horizon().map(|horizon| horizon.saturating_add(*steps)),
            _ => op.operands().try_fold(0, |most, f| Some(f.horizon()?.max(most))),
        };
        let depth = op.operands().map(|f| f.0.depth + 1).max().unwrap_or(0);
        let node = Arc::new(Node { op, hash, horizon, depth });
        // A formula that is built and dropped again and again takes its old place, or lookups would get ever longer.
        let dropped = |(its, old): &Entry| *its == hash && old.strong_count() == 0;
        table.entry(hash, dropped, |(hash, _)| *hash).insert((hash, Arc::downgrade(&node)));
        Formula(node)
    }

    pub fn op(&self) -> &Op {
        &self.0.op
    }

    /// How many steps ahead the formula looks: 0 if propositional, `None` if it has `U`, `R`, `F`, `G` or `W`.
    pub fn horizon(&self) -> Option<u32> {
        self.0.horizon
    }

    /// How deeply operators are nested.
    pub fn depth(&self) -> usize {
        self.0.depth as usize
    }

    pub fn as_const(&self) -> Option<bool> {
        if let Op::Const(value) = self.op() { Some(*value) } else { None }
    }

    pub fn constant(value: bool) -> Formula {
        static BOTH: LazyLock<[Formula; 2]> = LazyLock::new(|| [false, true].map(Op::Const).map(Formula::intern));
        BOTH[usize::from(value)].clone()
    }

    pub fn atom(signal: Signal) -> Formula {
        Formula::intern(Op::Atom(signal))
    }

    pub fn all(parts: impl IntoIterator<Item = Formula>) -> Formula {
        Formula::junction(true, parts)
    }

    pub fn any(parts: impl IntoIterator<Item = Formula>) -> Formula {
        Formula::junction(false, parts)
    }

    fn junction(unit: bool, parts: impl IntoIterator<Item = Formula>) -> Formula {
        let mut flat = Vec::new();
        for part in parts {
            match (part.op(), unit) {
                (Op::Const(value), _) if *value == unit => {}
                (Op::Const(_), _) => return part,
                (Op::And(inner), true) | (Op::Or(inner), false) => flat.extend_from_slice(inner),
                _ => flat.push(part),
            }
        }
        let mut flat = distinct(flat);
        match flat.len() {
            0 => Formula::constant(unit),
            1 => flat.remove(0),
            _ => Formula::intern(if unit { Op::And(flat) } else { Op::Or(flat) }),
        }
    }

    pub fn and(&self, other: &Formula) -> Formula {
        Formula::all([self.clone(), other.clone()])
    }

    pub fn or(&self, other: &Formula) -> Formula {
        Formula::any([self.clone(), other.clone()])
    }

    pub fn implies(&self, other: &Formula) -> Formula {
        (!self).or(other)
    }

    pub fn xor(&self, other: &Formula) -> Formula {
        match (self.as_const(), other.as_const()) {
            (Some(value), _) => other.negated_if(value),
            (_, Some(value)) => self.negated_if(value),
            _ if self == other => Formula::constant(false),
            _ => Formula::intern(Op::Xor(self.clone(), other.clone())),
        }
    }

    pub fn iff(&self, other: &Formula) -> Formula {
        !self.xor(other)
    }

    pub fn negated_if(&self, negate: bool) -> Formula {
        if negate { !self } else { self.clone() }
    }

    pub fn next(&self, steps: u32) -> Formula {
        match self.op() {
            _ if steps == 0 => self.clone(),
            Op::Const(_) => self.clone(),
            Op::Next(more, f) => Formula::intern(Op::Next(steps.saturating_add(*more), f.clone())),
            _ => Formula::intern(Op::Next(steps, self.clone())),
        }
    }

    pub fn until(&self, goal: &Formula) -> Formula {
        if goal.as_const().is_some() || self.as_const() == Some(false) {
            return goal.clone();
        }
        Formula::intern(Op::Until(self.clone(), goal.clone()))
    }

    pub fn release(&self, kept: &Formula) -> Formula {
        if kept.as_const().is_some() || self.as_const() == Some(true) {
            return kept.clone();
        }
        Formula::intern(Op::Release(self.clone(), kept.clone()))
    }

    pub fn weak_until(&self, goal: &Formula) -> Formula {
        goal.release(&self.or(goal))
    }

    pub fn eventually(&self) -> Formula {
        Formula::constant(true).until(self)
    }

    pub fn always(&self) -> Formula {
        Formula::constant(false).release(self)
    }

    /// The same operator over `change` of each operand.
    pub fn map_operands(&self, mut change: impl FnMut(&Formula) -> Formula) -> Formula {
        match self.op() {
            Op::Const(_) | Op::Atom(_) => self.clone(),
            Op::Not(f) => !change(f),
            Op::And(parts) => Formula::all(parts.iter().map(change)),
            Op::Or(parts) => Formula::any(parts.iter().map(change)),
            Op::Xor(a, b) => change(a).xor(&change(b)),
            Op::Next(steps, f) => change(f).next(*steps),
            Op::Until(a, b) => change(a).until(&change(b)),
            Op::Release(a, b) => change(a).release(&change(b)),
        }
    }

    /// Every distinct subformula, operands first and left to right.
    pub fn subformulas(&self) -> Vec<&Formula> {
        let (mut done, mut seen, mut stack) = (Vec::new(), Set::default(), vec![(self, false)]);
        while let Some((f, expanded)) = stack.pop() {
            if expanded {
                done.push(f);
            } else if seen.insert(f) {
                stack.push((f, true));
                stack.extend(f.op().operands().rev().map(|operand| (operand, false)));
            }
        }
        done
    }

    /// The signals mentioned, in order of first occurrence.
    pub fn signals(&self) -> Vec<Signal> {
        let atom = |f: &Formula| if let Op::Atom(signal) = f.op() { Some(*signal) } else { None };
        self.subformulas().into_iter().filter_map(atom).collect()
    }
}

impl Op {
    pub fn operands(&self) -> impl DoubleEndedIterator<Item = &Formula> {
        let (list, last): (&[Formula], _) = match self {
            Op::Const(_) | Op::Atom(_) => (&[], None),
            Op::Not(f) | Op::Next(_, f) => (&[], Some(f)),
            Op::And(parts) | Op::Or(parts) => (parts, None),
            Op::Xor(a, b) | Op::Until(a, b) | Op::Release(a, b) => (std::slice::from_ref(a), Some(b)),
        };
        list.iter().chain(last)
    }
}

impl Not for &Formula {
    type Output = Formula;

    fn not(self) -> Formula {
        match self.op() {
            Op::Const(value) => Formula::constant(!value),
            Op::Not(f) => f.clone(),
            _ => Formula::intern(Op::Not(self.clone())),
        }
    }
}

impl Not for Formula {
    type Output = Formula;

    fn not(self) -> Formula {
        !&self
    }
}

impl PartialEq for Formula {
    fn eq(&self, other: &Formula) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Formula {}

impl Hash for Formula {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl std::fmt::Debug for Formula {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.op().fmt(f)
    }
}
