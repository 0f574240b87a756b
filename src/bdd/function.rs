//! Boolean functions and their algebra.

use std::borrow::Borrow;
use std::ops::{BitAnd, BitOr, BitXor, Not};
use std::sync::Arc;

use biodivine_lib_bdd::op_function;

use super::lists::List;
use super::manager::{Handle, Manager, Scope};
use super::value::{Connective, Decision, Value};
use super::workspace::{Quantifier, Substitution};
use super::{Edge, Var, Workspace};
use crate::collections::fold_balanced;

/// A Boolean function. Cloning is cheap, and equal functions compare and hash equal, wherever they live.
#[derive(Clone)]
pub struct Function(pub(super) Home);

#[derive(Clone)]
pub(super) enum Home {
    Constant(bool),
    Alone(Arc<Value>),
    Managed { handle: Arc<Handle>, negated: bool },
}

impl From<Value> for Function {
    fn from(value: Value) -> Function {
        match value.root() {
            0 => Function::constant(false),
            1 => Function::constant(true),
            _ => Function(Home::Alone(Arc::new(value))),
        }
    }
}

impl Function {
    pub const fn constant(value: bool) -> Function {
        Function(Home::Constant(value))
    }

    pub fn var(var: Var) -> Function {
        Function::cube([(var, true)])
    }

    /// The conjunction of literals over distinct variables.
    pub fn cube(literals: impl IntoIterator<Item = (Var, bool)>) -> Function {
        let mut literals: Vec<_> = literals.into_iter().collect();
        if literals.is_empty() {
            return Function::constant(true);
        }
        literals.sort_unstable();
        let decision = |(rest, (var, value)): (u32, (Var, bool))| {
            let (low, high) = if value { (0, rest) } else { (rest, 0) };
            Decision { var, low, high }
        };
        Value::new((1..).zip(literals.into_iter().rev()).map(decision).collect()).into()
    }

    pub fn all(parts: impl IntoIterator<Item = Function>) -> Function {
        fold_balanced(parts, |a, b| a & b).unwrap_or(Function::constant(true))
    }

    pub fn any(parts: impl IntoIterator<Item = Function>) -> Function {
        fold_balanced(parts, |a, b| a | b).unwrap_or(Function::constant(false))
    }

    pub fn is_true(&self) -> bool {
        matches!(self.0, Home::Constant(true))
    }

    pub fn is_false(&self) -> bool {
        matches!(self.0, Home::Constant(false))
    }

    pub(super) fn manager(&self) -> Option<&Manager> {
        match &self.0 {
            Home::Managed { handle, .. } => Some(&handle.manager),
            _ => None,
        }
    }

    /// Runs an operation in the manager of the first operand that has one, or else in a workspace of its own.
    fn compute<'a>(
        operands: impl IntoIterator<Item = &'a Function> + Clone,
        operation: impl Fn(&mut Scope) -> Edge,
    ) -> Function {
        match operands.clone().into_iter().find_map(Function::manager) {
            Some(manager) => manager.compute(operation),
            None => Scope::once(operands.into_iter().take(3).map(Function::size).sum(), operation),
        }
    }

    fn connect(
        &self,
        other: &Function,
        connective: Connective,
        operation: impl Fn(&mut Workspace, Edge, Edge) -> Edge,
    ) -> Function {
        let of = |left, right| connective(Some(left), Some(right)) == Some(true);
        match (&self.0, &other.0) {
            (Home::Constant(left), _) => return other.mapped(|right| of(*left, right)),
            (_, Home::Constant(right)) => return self.mapped(|left| of(left, *right)),
            (Home::Alone(left), Home::Alone(right)) => {
                if let Some(result) = left.connect(right, connective) {
                    return result.into();
                }
            }
            _ => {}
        }
        Function::compute([self, other], |scope| {
            let [f, g] = scope.edges([self, other]);
            operation(scope.space, f, g)
        })
    }

    /// The function followed by `map`.
    fn mapped(&self, map: impl Fn(bool) -> bool) -> Function {
        if map(false) == map(true) { Function::constant(map(false)) } else { self.negated_if(map(false)) }
    }

    pub fn negated_if(&self, negate: bool) -> Function {
        match &self.0 {
            Home::Constant(value) => Function::constant(*value != negate),
            Home::Alone(value) if negate => value.complement().into(),
            Home::Alone(_) => self.clone(),
            Home::Managed { handle, negated } => {
                Function(Home::Managed { handle: handle.clone(), negated: *negated != negate })
            }
        }
    }

    pub fn and_not(&self, other: &Function) -> Function {
        self.connect(other, op_function::and_not, |space, f, g| space.and(f, !g))
    }

    pub fn implies(&self, other: &Function) -> Function {
        self.connect(other, op_function::imp, |space, f, g| space.or(!f, g))
    }

    pub fn iff(&self, other: &Function) -> Function {
        self.connect(other, op_function::iff, |space, f, g| !space.xor(f, g))
    }

    pub fn intersects(&self, other: &Function) -> bool {
        let Some(manager) = self.manager().or(other.manager()) else { return !(self & other).is_false() };
        manager.with_scope(|scope| {
            let [f, g] = scope.edges([self, other]);
            scope.space.intersects(f, g)
        })
    }

    pub fn is_subset_of(&self, other: &Function) -> bool {
        !self.intersects(&!other)
    }

    /// (self ∧ then) ∨ (¬self ∧ otherwise)
    pub fn ite(&self, then: &Function, otherwise: &Function) -> Function {
        Function::compute([self, then, otherwise], |scope| {
            let [f, g, h] = scope.edges([self, then, otherwise]);
            scope.space.ite(f, g, h)
        })
    }

    /// ∃vars. self ∧ other, without building the conjunction.
    pub fn and_exists(&self, other: &Function, vars: &(impl List<Var, Quantifier> + ?Sized)) -> Function {
        Function::compute([self, other], |scope| {
            let [f, g] = scope.edges([self, other]);
            vars.with_form(scope.epoch, |form| {
                let (_, quantifier) = form.get_or_insert_with(|| (scope.epoch, scope.quantifier(vars.items())));
                scope.space.and_exists(f, g, quantifier)
            })
        })
    }

    /// ∃vars. self
    pub fn exists(&self, vars: &(impl List<Var, Quantifier> + ?Sized)) -> Function {
        self.and_exists(&Function::constant(true), vars)
    }

    /// ∀vars. self
    pub fn forall(&self, vars: &(impl List<Var, Quantifier> + ?Sized)) -> Function {
        !(!self).exists(vars)
    }

    /// Replaces all the given variables at once. The functions may mention any variable, the replaced ones too.
    pub fn compose(&self, functions: &(impl List<(Var, Function), Substitution> + ?Sized)) -> Function {
        if let Home::Constant(_) = self.0 {
            return self.clone();
        }
        let operands = std::iter::once(self).chain(functions.items().iter().map(|(_, function)| function));
        Function::compute(operands, |scope| {
            let f = scope.edge(self);
            functions.with_form(scope.epoch, |form| {
                let (_, substitution) =
                    form.get_or_insert_with(|| (scope.epoch, scope.substitution(functions.items())));
                scope.space.compose(f, substitution)
            })
        })
    }

    /// Replaces every variable by its image. Linear if that keeps their order, and correct in any case.
    pub fn rename(&self, image: impl Fn(Var) -> Var) -> Function {
        if let Home::Constant(_) = self.0 {
            return self.clone();
        }
        let nodes = self.nodes();
        Function::compute([self], |scope| scope.copy(&nodes, &image))
    }

    /// The cofactor: the function with the given variables fixed.
    pub fn restrict(&self, values: &[(Var, bool)]) -> Function {
        self.simplify(&Function::cube(values.iter().copied()))
    }

    /// A function, usually smaller, that agrees with this one on `care` (Coudert and Madre's restrict).
    pub fn simplify(&self, care: &Function) -> Function {
        Function::compute([self, care], |scope| {
            let [f, care] = scope.edges([self, care]);
            scope.space.simplify(f, care)
        })
    }
}

impl PartialEq for Function {
    fn eq(&self, other: &Function) -> bool {
        match (&self.0, &other.0) {
            (Home::Constant(left), Home::Constant(right)) => left == right,
            (Home::Constant(_), _) | (_, Home::Constant(_)) => false,
            (Home::Alone(left), Home::Alone(right)) => left == right,
            (Home::Managed { handle, .. }, _) | (_, Home::Managed { handle, .. }) => {
                handle.manager.with_scope(|scope| scope.edge(self) == scope.edge(other))
            }
        }
    }
}

impl Eq for Function {}

/// Implements an operator for values and references.
macro_rules! operator {
    ($name:ident, $method:ident, $operation:ident) => {
        impl<Right: Borrow<Function>> $name<Right> for &Function {
            type Output = Function;

            fn $method(self, other: Right) -> Function {
                self.connect(other.borrow(), op_function::$operation, Workspace::$operation)
            }
        }

        impl<Right: Borrow<Function>> $name<Right> for Function {
            type Output = Function;

            fn $method(self, other: Right) -> Function {
                (&self).$method(other)
            }
        }
    };
}

operator!(BitAnd, bitand, and);
operator!(BitOr, bitor, or);
operator!(BitXor, bitxor, xor);

impl Not for &Function {
    type Output = Function;

    fn not(self) -> Function {
        self.negated_if(true)
    }
}

impl Not for Function {
    type Output = Function;

    fn not(self) -> Function {
        !&self
    }
}
