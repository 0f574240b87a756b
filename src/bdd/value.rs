//! BDDs as values, and their Boolean algebra.

use std::cell::Cell;
use std::ops::{BitAnd, BitOr, BitXor, Not};
use std::sync::{Arc, LazyLock};

use biodivine_lib_bdd::{self as library, BddNode, BddPointer, BddVariable, op_function};

use super::workspace::{Edge, Workspace};
use crate::collections::fold_balanced;
use crate::run::{self, Exhausted};

/// The library's limit. Every BDD is declared over all of them, so any two can be combined.
pub(super) const VARIABLES: u16 = 65_533;

/// A variable. Lower indices are nearer the root.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(pub(super) u16);

impl Var {
    /// Stops the computation if there is no such variable.
    pub fn new(index: usize) -> Var {
        if index >= usize::from(VARIABLES) {
            run::give_up(Exhausted::Variables);
        }
        Var(index as u16)
    }

    pub fn index(self) -> usize {
        self.0.into()
    }

    /// The variable `places` further from the root: by convention, a copy of this one.
    pub fn offset(self, places: usize) -> Var {
        Var::new(self.index() + places)
    }
}

/// A Boolean function. Cloning is cheap, and equal functions compare and hash equal.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Bdd(pub(super) Arc<library::Bdd>);

static CONSTANTS: LazyLock<[Bdd; 2]> =
    LazyLock::new(|| [Bdd::from_nodes(&terminals()[..1]), Bdd::from_nodes(&terminals())]);

pub(super) fn terminals() -> Vec<BddNode> {
    vec![BddNode::mk_zero(VARIABLES), BddNode::mk_one(VARIABLES)]
}

impl Bdd {
    /// `nodes` must be in the library's canonical order: depth first, high branch first, root last.
    pub(super) fn from_nodes(nodes: &[BddNode]) -> Bdd {
        Bdd(Arc::new(library::Bdd::from_nodes(nodes).expect("the nodes are ordered")))
    }

    pub fn constant(value: bool) -> Bdd {
        CONSTANTS[usize::from(value)].clone()
    }

    pub fn var(var: Var) -> Bdd {
        Bdd::cube([(var, true)])
    }

    /// The conjunction of literals over distinct variables.
    pub fn cube(literals: impl IntoIterator<Item = (Var, bool)>) -> Bdd {
        let mut literals: Vec<_> = literals.into_iter().collect();
        literals.sort_unstable();
        let mut nodes = terminals();
        for (var, value) in literals.into_iter().rev() {
            let (zero, rest) = (BddPointer::zero(), BddPointer::from_index(nodes.len() - 1));
            let (low, high) = if value { (zero, rest) } else { (rest, zero) };
            nodes.push(BddNode::mk_node(BddVariable::from_index(var.index()), low, high));
        }
        Bdd::from_nodes(&nodes)
    }

    pub fn is_true(&self) -> bool {
        self.0.is_true()
    }

    pub fn is_false(&self) -> bool {
        self.0.is_false()
    }

    /// The number of nodes, terminals included.
    pub fn size(&self) -> usize {
        self.0.size()
    }

    fn apply(&self, other: &Bdd, op: fn(Option<bool>, Option<bool>) -> Option<bool>) -> Bdd {
        const BATCH: u64 = 1 << 10;
        let steps = Cell::new(0_u64);
        let result = library::Bdd::binary_op(&self.0, &other.0, |left, right| {
            steps.set(steps.get() + 1);
            if steps.get().is_multiple_of(BATCH) {
                run::spend(BATCH);
            }
            op(left, right)
        });
        run::spend(8 + steps.get() % BATCH);
        run::note_bdd_nodes(result.size());
        Bdd(Arc::new(result))
    }

    pub fn and_not(&self, other: &Bdd) -> Bdd {
        if other.is_false() { self.clone() } else { self.apply(other, op_function::and_not) }
    }

    pub fn implies(&self, other: &Bdd) -> Bdd {
        self.apply(other, op_function::imp)
    }

    pub fn iff(&self, other: &Bdd) -> Bdd {
        self.apply(other, op_function::iff)
    }

    pub fn negated_if(&self, negate: bool) -> Bdd {
        if negate { !self } else { self.clone() }
    }

    pub fn is_subset_of(&self, other: &Bdd) -> bool {
        self.and_not(other).is_false()
    }

    pub fn intersects(&self, other: &Bdd) -> bool {
        !(self & other).is_false()
    }

    pub fn all(parts: impl IntoIterator<Item = Bdd>) -> Bdd {
        fold_balanced(parts, |a, b| a & b).unwrap_or_else(|| Bdd::constant(true))
    }

    pub fn any(parts: impl IntoIterator<Item = Bdd>) -> Bdd {
        fold_balanced(parts, |a, b| a | b).unwrap_or_else(|| Bdd::constant(false))
    }

    /// Runs one operation in a workspace of its own.
    fn through<const N: usize>(operands: [&Bdd; N], op: impl FnOnce(&mut Workspace, [Edge; N]) -> Edge) -> Bdd {
        let mut space = Workspace::with_capacity(operands.iter().map(|operand| operand.size()).sum());
        let edges = operands.map(|operand| space.import(operand));
        let result = op(&mut space, edges);
        space.export(result)
    }

    /// (self ∧ then) ∨ (¬self ∧ otherwise)
    pub fn ite(&self, then: &Bdd, otherwise: &Bdd) -> Bdd {
        Bdd::through([self, then, otherwise], |space, [f, g, h]| space.ite(f, g, h))
    }

    /// ∃vars. self
    pub fn exists(&self, vars: &[Var]) -> Bdd {
        self.and_exists(&Bdd::constant(true), vars)
    }

    /// ∀vars. self
    pub fn forall(&self, vars: &[Var]) -> Bdd {
        Bdd::through([self], |space, [f]| {
            let vars = space.quantifier(vars);
            !space.exists(!f, &vars)
        })
    }

    /// ∃vars. self ∧ other, without building the conjunction.
    pub fn and_exists(&self, other: &Bdd, vars: &[Var]) -> Bdd {
        Bdd::through([self, other], |space, [f, g]| {
            let vars = space.quantifier(vars);
            space.and_exists(f, g, &vars)
        })
    }

    /// Replaces all the given variables at once. The functions may mention any variable, the replaced ones too.
    pub fn compose(&self, functions: &[(Var, Bdd)]) -> Bdd {
        Bdd::through([self], |space, [f]| {
            let edges: Vec<_> = functions.iter().map(|(var, function)| (*var, space.import(function))).collect();
            let substitution = space.substitution(edges);
            space.compose(f, &substitution)
        })
    }

    /// Replaces every variable by its image. Linear if that keeps their order, and correct in any case.
    pub fn rename(&self, image: impl Fn(Var) -> Var) -> Bdd {
        let mut space = Workspace::with_capacity(self.size());
        let renamed = space.import_renamed(self, image);
        space.export(renamed)
    }

    /// The cofactor: the function with the given variables fixed.
    pub fn restrict(&self, values: &[(Var, bool)]) -> Bdd {
        self.simplify(&Bdd::cube(values.iter().copied()))
    }

    /// A function, usually smaller, that agrees with this one on `care` (Coudert and Madre's restrict).
    pub fn simplify(&self, care: &Bdd) -> Bdd {
        Bdd::through([self, care], |space, [f, care]| space.simplify(f, care))
    }
}

/// Implements an operator for values and references. `$unit` is the operand that changes nothing.
macro_rules! operator {
    ($name:ident, $method:ident, $op:path, $unit:ident) => {
        impl<Right: std::borrow::Borrow<Bdd>> $name<Right> for &Bdd {
            type Output = Bdd;

            fn $method(self, other: Right) -> Bdd {
                match other.borrow() {
                    other if other.$unit() => self.clone(),
                    other if self.$unit() => other.clone(),
                    other => self.apply(other, $op),
                }
            }
        }

        impl<Right: std::borrow::Borrow<Bdd>> $name<Right> for Bdd {
            type Output = Bdd;

            fn $method(self, other: Right) -> Bdd {
                (&self).$method(other)
            }
        }
    };
}

operator!(BitAnd, bitand, op_function::and, is_true);
operator!(BitOr, bitor, op_function::or, is_false);
operator!(BitXor, bitxor, op_function::xor, is_false);

impl Not for &Bdd {
    type Output = Bdd;

    fn not(self) -> Bdd {
        run::spend(self.size() as u64 / 8);
        Bdd(Arc::new(self.0.not()))
    }
}

impl Not for Bdd {
    type Output = Bdd;

    fn not(self) -> Bdd {
        !&self
    }
}
