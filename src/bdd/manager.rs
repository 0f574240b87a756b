//! A workspace for long computations: functions are handles, so garbage is collected and the order can change.

use std::cell::{RefCell, RefMut};
use std::ops::{BitAnd, BitOr, BitXor, Not};
use std::rc::Rc;

use super::sift::Diagram;
use super::{Bdd, Edge, Quantifier, Substitution, Var, Workspace};
use crate::collections::Set;
use crate::run;

/// Garbage is not collected before this many nodes exist.
const FEWEST_NODES: usize = 1 << 19;
/// The work after which the first attempt is made to find a better order.
const FIRST_PATIENCE: u64 = 1 << 18;

/// Owns the nodes of [`Function`]s. Variables are names here, and their order is the manager's business.
#[derive(Clone)]
pub struct Manager(Rc<RefCell<Store>>);

struct Store {
    /// Its variables are levels.
    space: Workspace,
    handles: Vec<Edge>,
    free: Vec<usize>,
    order: Vec<Var>,
    levels: Vec<Var>,
    /// Counts the workspaces, so that what was prepared for an earlier one is noticed.
    epoch: usize,
    collect_at: usize,
    fewest_nodes: usize,
    /// The work done since the order last changed, and how much is worth a new search.
    work: u64,
    patience: u64,
    sifted_size: usize,
    /// The work that a search for a better order may take, in percent of the work done since the last.
    sifting_share: u64,
}

/// A Boolean function in a [`Manager`].
pub struct Function {
    manager: Manager,
    handle: usize,
}

/// Variables to quantify.
pub struct Variables(Vec<Var>, RefCell<Option<(usize, Quantifier)>>);

/// Functions to put for variables, all at once.
pub struct Composition(Vec<(Var, Function)>, RefCell<Option<(usize, Substitution)>>);

/// The nodes that [`Function::unseen_support`] has passed, and their workspace.
#[derive(Default)]
pub struct Seen(usize, Set<Edge>);

impl FromIterator<Var> for Variables {
    fn from_iter<I: IntoIterator<Item = Var>>(vars: I) -> Variables {
        Variables(vars.into_iter().collect(), RefCell::default())
    }
}

impl FromIterator<(Var, Function)> for Composition {
    fn from_iter<I: IntoIterator<Item = (Var, Function)>>(pairs: I) -> Composition {
        Composition(pairs.into_iter().collect(), RefCell::default())
    }
}

fn prepared<T>(cell: &RefCell<Option<(usize, T)>>, epoch: usize, prepare: impl FnOnce() -> T) -> RefMut<'_, T> {
    RefMut::map(cell.borrow_mut(), |slot| {
        slot.take_if(|(its, _)| *its != epoch);
        &mut slot.get_or_insert_with(|| (epoch, prepare())).1
    })
}

impl Store {
    /// Moves the functions in use to a new workspace, in the order that `arrange` leaves them in.
    fn rebuild(&mut self, arrange: impl FnOnce(&mut Diagram)) {
        let mut diagram = Diagram::new(&self.space, &self.handles, &self.order);
        arrange(&mut diagram);
        (self.space, self.handles, self.order) = diagram.finish();
        self.levels.resize(self.order.len(), Var::new(0));
        (0..).zip(&self.order).for_each(|(level, var)| self.levels[var.index()] = Var::new(level));
        self.epoch += 1;
        self.collect_at = self.fewest_nodes.max(4 * self.space.len());
    }

    /// Searches for a better order if the functions have grown, with about as much work as was done since the last time.
    fn review_order(&mut self) {
        let (mut size, work) = (self.sifted_size, self.work * self.sifting_share / 100);
        self.rebuild(|diagram| {
            if diagram.len() > 2 * size {
                diagram.sift(work);
                size = diagram.len();
            }
        });
        (self.sifted_size, self.work, self.patience) = (size, 0, self.patience * 2);
    }
}

impl Manager {
    /// A manager of the variables `0..count`, at first in that order. Variables `2 i` and `2 i + 1` stay neighbours.
    pub fn new(count: usize) -> Manager {
        let order: Vec<Var> = (0..count.next_multiple_of(2)).map(Var::new).collect();
        Manager(Rc::new(RefCell::new(Store {
            space: Workspace::default(),
            handles: Vec::new(),
            free: Vec::new(),
            levels: order.clone(),
            order,
            epoch: 0,
            collect_at: FEWEST_NODES,
            fewest_nodes: FEWEST_NODES,
            work: 0,
            patience: FIRST_PATIENCE.max(256 * count as u64),
            sifted_size: 2 * count,
            sifting_share: 200,
        })))
    }

    /// Prepares for a long series of small operations in an order that is good already: little work goes into a better
    /// one, and garbage is collected while the nodes still fit the processor's cache.
    pub fn expect_small_steps(&self) {
        let store = &mut *self.0.borrow_mut();
        (store.sifting_share, store.fewest_nodes) = (40, FEWEST_NODES / 8);
        store.collect_at = store.fewest_nodes;
    }

    /// An even number of new variables, above all others.
    pub fn add_variables(&self, count: usize) -> Vec<Var> {
        let store = &mut *self.0.borrow_mut();
        let vars: Vec<Var> = (store.order.len()..).take(count).map(Var::new).collect();
        store.rebuild(|diagram| diagram.put_on_top(&vars));
        vars
    }

    /// Searches for the order that makes the functions in use smallest, for at most `work`.
    pub fn reorder(&self, work: u64) {
        self.0.borrow_mut().rebuild(|diagram| diagram.sift(work));
    }

    fn hold(&self, edge: Edge) -> Function {
        let store = &mut *self.0.borrow_mut();
        let handle = store.free.pop().unwrap_or_else(|| {
            store.handles.push(edge);
            store.handles.len() - 1
        });
        store.handles[handle] = edge;
        Function { manager: self.clone(), handle }
    }

    /// Runs an operation. One that takes too long is stopped, and run again after a review of the order.
    fn compute(&self, operation: impl Fn(&mut Store) -> Edge) -> Function {
        let mut store = self.0.borrow_mut();
        if store.space.len() > store.collect_at {
            store.rebuild(|_| {});
        }
        let edge = loop {
            let before = store.space.work();
            let result = run::with_fuel(store.patience, || operation(&mut store));
            store.work += store.space.work() - before;
            match result {
                Some(edge) => break edge,
                None => store.review_order(),
            }
        };
        let overdue = store.work > store.patience;
        drop(store);
        let function = self.hold(edge);
        if overdue {
            self.0.borrow_mut().review_order();
        }
        function
    }

    pub fn constant(&self, value: bool) -> Function {
        self.hold(Edge::FALSE.negated_if(value))
    }

    pub fn literal(&self, var: Var, value: bool) -> Function {
        self.compute(|store| store.space.var(store.levels[var.index()]).negated_if(!value))
    }

    pub fn all(&self, parts: impl IntoIterator<Item = Function>) -> Function {
        crate::collections::fold_balanced(parts, |a, b| a & b).unwrap_or_else(|| self.constant(true))
    }

    pub fn any(&self, parts: impl IntoIterator<Item = Function>) -> Function {
        !self.all(parts.into_iter().map(Function::not))
    }

    /// The reverse of [`Function::export`], if no operation has run since.
    pub fn import(&self, bdd: &Bdd) -> Function {
        let edge = self.0.borrow_mut().space.import(bdd);
        self.hold(edge)
    }

    /// The variable that stands for `var` in an exported function.
    pub fn level(&self, var: Var) -> Var {
        self.0.borrow().levels[var.index()]
    }

    /// The variables, top first.
    pub fn order(&self) -> Vec<Var> {
        self.0.borrow().order.clone()
    }
}

impl Function {
    fn edge(&self) -> Edge {
        self.manager.0.borrow().handles[self.handle]
    }

    pub fn is_false(&self) -> bool {
        self.edge() == Edge::FALSE
    }

    pub fn is_true(&self) -> bool {
        self.edge() == Edge::TRUE
    }

    pub fn negated_if(&self, negate: bool) -> Function {
        self.manager.hold(self.edge().negated_if(negate))
    }

    pub fn intersects(&self, other: &Function) -> bool {
        let (f, g) = (self.edge(), other.edge());
        self.manager.0.borrow_mut().space.intersects(f, g)
    }

    pub fn is_subset_of(&self, other: &Function) -> bool {
        !self.intersects(&!other)
    }

    pub fn ite(&self, then: &Function, otherwise: &Function) -> Function {
        self.manager.compute(|store| {
            let [f, g, h] = [self, then, otherwise].map(|function| store.handles[function.handle]);
            store.space.ite(f, g, h)
        })
    }

    /// ∃vars. self ∧ other
    pub fn and_exists(&self, other: &Function, vars: &Variables) -> Function {
        self.manager.compute(|Store { space, handles, levels, epoch, .. }| {
            let prepare = || space.quantifier(&vars.0.iter().map(|var| levels[var.index()]).collect::<Vec<_>>());
            let quantifier = prepared(&vars.1, *epoch, prepare);
            space.and_exists(handles[self.handle], handles[other.handle], &quantifier)
        })
    }

    pub fn exists(&self, vars: &Variables) -> Function {
        self.and_exists(self, vars)
    }

    pub fn forall(&self, vars: &Variables) -> Function {
        !(!self).exists(vars)
    }

    pub fn compose(&self, functions: &Composition) -> Function {
        self.manager.compute(|Store { space, handles, levels, epoch, .. }| {
            let pairs = functions.0.iter().map(|(var, function)| (levels[var.index()], handles[function.handle]));
            let substitution = prepared(&functions.1, *epoch, || space.substitution(pairs));
            space.compose(handles[self.handle], &substitution)
        })
    }

    /// A function, usually smaller, that agrees with this one on `care`.
    pub fn simplify(&self, care: &Function) -> Function {
        self.manager.compute(|store| store.space.simplify(store.handles[self.handle], store.handles[care.handle]))
    }

    /// The function as a value, in which variable `i` stands for place `i` of [`Manager::order`].
    pub fn export(&self) -> Bdd {
        self.manager.0.borrow().space.export(self.edge())
    }

    /// The variables that the function depends on, top first.
    pub fn support(&self) -> Vec<Var> {
        let mut vars = self.unseen_support(&mut Seen::default());
        run::spend(vars.len() as u64);
        let levels = &self.manager.0.borrow().levels;
        vars.sort_unstable_by_key(|var| levels[var.index()]);
        vars.dedup();
        vars
    }

    /// The variables of the nodes that are new to `seen`, with repeats. Cheap for a function that has changed little.
    pub fn unseen_support(&self, seen: &mut Seen) -> Vec<Var> {
        let (mut stack, mut vars, store) = (vec![self.edge()], Vec::new(), self.manager.0.borrow());
        if seen.0 != store.epoch {
            *seen = Seen(store.epoch, Set::default());
        }
        while let Some(edge) = stack.pop() {
            if let Some((level, low, high)) = store.space.split(edge).filter(|_| seen.1.insert(edge.regular())) {
                vars.push(store.order[level.index()]);
                stack.extend([low, high]);
            }
        }
        vars
    }

    pub fn eval(&self, value: impl Fn(Var) -> bool) -> bool {
        let (mut edge, store) = (self.edge(), self.manager.0.borrow());
        while let Some((level, low, high)) = store.space.split(edge) {
            edge = if value(store.order[level.index()]) { high } else { low };
        }
        edge == Edge::TRUE
    }
}

impl Clone for Function {
    fn clone(&self) -> Function {
        self.negated_if(false)
    }
}

impl Drop for Function {
    fn drop(&mut self) {
        let store = &mut *self.manager.0.borrow_mut();
        store.handles[self.handle] = Edge::FALSE;
        store.free.push(self.handle);
    }
}

impl PartialEq for Function {
    fn eq(&self, other: &Function) -> bool {
        self.edge() == other.edge()
    }
}

macro_rules! operator {
    ($name:ident, $method:ident, $op:ident) => {
        impl<Right: std::borrow::Borrow<Function>> $name<Right> for &Function {
            type Output = Function;

            fn $method(self, other: Right) -> Function {
                let other = other.borrow();
                self.manager.compute(|store| store.space.$op(store.handles[self.handle], store.handles[other.handle]))
            }
        }

        impl<Right: std::borrow::Borrow<Function>> $name<Right> for Function {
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
