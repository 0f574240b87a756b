//! A workspace for long computations: functions are handles, so garbage is collected and the order can change.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

use super::function::Home;
use super::inspect::Nodes;
use super::order::Order;
use super::review::Reviews;
use super::sift::Diagram;
use super::workspace::{Quantifier, Substitution};
use super::{Edge, Function, Var, Workspace};
use crate::run;

/// Garbage is not collected before this many nodes exist.
const FEWEST_NODES: usize = 1 << 19;
/// So many nodes of an operation that was stopped guide the search for an order.
const SAMPLES: usize = 64;

/// Owns the nodes of [`Function`]s. Variables are names here, and their order is the manager's business.
///
/// Its functions may move between threads. But the work that an operation counts depends on the cache, so results
/// are reproducible only if one thread at a time computes in a manager.
#[derive(Clone)]
pub struct Manager(Arc<RwLock<Store>>);

pub(super) struct Store {
    /// Its variables are levels.
    pub space: Workspace,
    pub order: Arc<Order>,
    /// Names the workspace, so that what was prepared for another one is noticed.
    pub epoch: usize,
    handles: Vec<Edge>,
    free: Vec<usize>,
    collect_at: usize,
    fewest_nodes: usize,
    reviews: Reviews,
}

/// Keeps a function's nodes alive.
pub(super) struct Handle {
    pub manager: Manager,
    index: usize,
}

/// Where one operation runs.
pub(super) struct Scope<'a> {
    pub space: &'a mut Workspace,
    pub epoch: usize,
    order: &'a Order,
    handles: &'a [Edge],
    manager: Option<&'a Manager>,
}

fn fresh_epoch() -> usize {
    static NEXT: AtomicUsize = AtomicUsize::new(1);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

impl Handle {
    pub fn read(&self, negated: bool) -> (RwLockReadGuard<'_, Store>, Edge) {
        let store = self.manager.read();
        let edge = store.handles[self.index].negated_if(negated);
        (store, edge)
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        let mut store = self.manager.write();
        store.handles[self.index] = Edge::FALSE;
        store.free.push(self.index);
    }
}

impl Scope<'_> {
    /// Runs an operation in a workspace of its own, with room for `nodes`. The result stands alone.
    pub fn once(nodes: usize, operation: impl FnOnce(&mut Scope) -> Edge) -> Function {
        let mut space = Workspace::with_capacity(nodes);
        let order = &Order::default();
        let edge =
            operation(&mut Scope { space: &mut space, epoch: fresh_epoch(), order, handles: &[], manager: None });
        space.export(edge)
    }

    /// A function from elsewhere is copied.
    pub fn edge(&mut self, function: &Function) -> Edge {
        match &function.0 {
            Home::Managed { handle, negated } if self.manager.is_some_and(|own| own.is(&handle.manager)) => {
                self.handles[handle.index].negated_if(*negated)
            }
            _ => self.copy(&function.nodes(), |var| var),
        }
    }

    pub fn edges<const N: usize>(&mut self, functions: [&Function; N]) -> [Edge; N] {
        functions.map(|function| self.edge(function))
    }

    pub fn copy(&mut self, nodes: &Nodes, image: impl Fn(Var) -> Var) -> Edge {
        let branch = |var, low: &Edge, high: &Edge| self.space.branch(self.order.level(image(var)).0, *low, *high);
        nodes.fold(|value| Edge::FALSE.negated_if(value), branch)
    }

    pub fn quantifier(&mut self, vars: &[Var]) -> Quantifier {
        let levels: Vec<Var> = vars.iter().map(|var| self.order.level(*var)).collect();
        self.space.quantifier(&levels)
    }

    pub fn substitution(&mut self, pairs: &[(Var, Function)]) -> Substitution {
        let edges: Vec<_> = pairs.iter().map(|(var, function)| (self.order.level(*var), self.edge(function))).collect();
        self.space.substitution(edges)
    }
}

impl Store {
    fn scope<'a>(&'a mut self, manager: &'a Manager) -> Scope<'a> {
        let Store { space, order, handles, epoch, .. } = self;
        Scope { space, epoch: *epoch, order, handles, manager: Some(manager) }
    }

    /// The levels in use or declared, rounded up to whole pairs.
    fn levels(&self) -> usize {
        self.order.len().max(self.space.levels()).next_multiple_of(2)
    }

    /// Moves the functions in use to a new workspace, in the order that `arrange` leaves them and `samples` in.
    fn rebuild(&mut self, samples: &[Edge], arrange: impl FnOnce(&mut Diagram, &mut Reviews)) {
        let roots = [&self.handles, samples].concat();
        let mut diagram = Diagram::new(&self.space, &roots, &self.order.first(self.levels()));
        arrange(&mut diagram, &mut self.reviews);
        let (space, handles, order) = diagram.finish(self.handles.len());
        self.collect_at = self.fewest_nodes.max(4 * space.len());
        self.space = space;
        self.handles = handles;
        self.order = Arc::new(Order::new(order));
        self.epoch = fresh_epoch();
    }

    /// Perhaps searches for a better order. The nodes from `unfinished` on are those of an operation that was stopped.
    /// Some of them take part, since the functions in use may all be small in an order that this result is large in.
    fn review_order(&mut self, unfinished: Option<usize>) {
        if self.reviews.begin(unfinished.is_some(), self.space.len()) {
            let samples = unfinished.map_or_else(Vec::new, |first| self.space.sample(first, SAMPLES));
            let variables = self.levels();
            self.rebuild(&samples, |diagram, reviews| reviews.finish(diagram, variables));
        }
    }

    fn hold(&mut self, manager: &Manager, edge: Edge) -> Function {
        if edge.is_const() {
            return Function::constant(edge == Edge::TRUE);
        }
        let index = self.free.pop().unwrap_or_else(|| {
            self.handles.push(edge);
            self.handles.len() - 1
        });
        self.handles[index] = edge;
        Function(Home::Managed { handle: Arc::new(Handle { manager: manager.clone(), index }), negated: false })
    }
}

impl Default for Manager {
    fn default() -> Manager {
        Manager::fixed()
    }
}

impl Manager {
    /// A manager that reorders. The variables `0..count` are at first in that order, and any others below them.
    /// Variables `2 i` and `2 i + 1` stay neighbours.
    pub fn new(count: usize) -> Manager {
        let order = Order::new((0..count.next_multiple_of(2)).map(Var::new).collect());
        Manager::with(order, FEWEST_NODES, Reviews::new(count))
    }

    /// A manager that keeps the variables in the order of their indices, and costs next to nothing to make.
    pub fn fixed() -> Manager {
        Manager::with(Order::default(), 4 * FEWEST_NODES, Reviews::never())
    }

    fn with(order: Order, fewest_nodes: usize, reviews: Reviews) -> Manager {
        Manager(Arc::new(RwLock::new(Store {
            space: Workspace::with_capacity(0),
            order: Arc::new(order),
            epoch: fresh_epoch(),
            handles: Vec::new(),
            free: Vec::new(),
            collect_at: fewest_nodes,
            fewest_nodes,
            reviews,
        })))
    }

    /// A stopped operation poisons the lock, but leaves the store whole.
    pub(super) fn read(&self) -> RwLockReadGuard<'_, Store> {
        self.0.read().unwrap_or_else(PoisonError::into_inner)
    }

    fn write(&self) -> RwLockWriteGuard<'_, Store> {
        self.0.write().unwrap_or_else(PoisonError::into_inner)
    }

    fn is(&self, other: &Manager) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    /// Prepares for a long series of small operations in an order that is good already: little work goes into a better
    /// one, and garbage is collected while the nodes still fit the processor's cache.
    pub fn expect_small_steps(&self) {
        let mut store = self.write();
        store.reviews.expect_small_steps();
        store.fewest_nodes = FEWEST_NODES / 8;
        store.collect_at = store.fewest_nodes;
    }

    /// Puts off the next search for an order, since this one has served for the same functions.
    pub fn trust_order(&self) {
        self.write().reviews.trust_order();
    }

    /// An even number of new variables, above all others.
    pub fn add_variables(&self, count: usize) -> Vec<Var> {
        let mut store = self.write();
        let vars: Vec<Var> = (store.levels()..).take(count).map(Var::new).collect();
        store.rebuild(&[], |diagram, _| diagram.put_on_top(&vars));
        vars
    }

    /// Searches for the order that makes the functions in use smallest, for at most `work`.
    pub fn reorder(&self, work: u64) {
        self.write().rebuild(&[], |diagram, _| _ = diagram.sift(work));
    }

    pub(super) fn with_scope<T>(&self, operation: impl FnOnce(&mut Scope) -> T) -> T {
        operation(&mut self.write().scope(self))
    }

    /// Runs an operation. One that takes too long is stopped, and run again after a review of the order.
    pub(super) fn compute(&self, operation: impl Fn(&mut Scope) -> Edge) -> Function {
        let mut store = self.write();
        if store.space.len() > store.collect_at {
            store.rebuild(&[], |_, _| {});
        }
        if store.reviews.patience == u64::MAX {
            let edge = operation(&mut store.scope(self));
            return store.hold(self, edge);
        }
        let edge = loop {
            let before = store.space.work();
            let nodes = store.space.len();
            let result = run::with_fuel(store.reviews.patience, || operation(&mut store.scope(self)));
            store.reviews.work += store.space.work() - before;
            match result {
                Some(edge) => break edge,
                None => store.review_order(Some(nodes)),
            }
        };
        let overdue = store.reviews.work > store.reviews.patience;
        let function = store.hold(self, edge);
        // If the review is stopped, the function is dropped, and that needs the lock.
        drop(store);
        if overdue {
            self.write().review_order(None);
        }
        function
    }

    pub fn constant(&self, value: bool) -> Function {
        Function::constant(value)
    }

    pub fn literal(&self, var: Var, value: bool) -> Function {
        self.compute(|scope| scope.space.var(scope.order.level(var)).negated_if(!value))
    }

    pub fn all(&self, parts: impl IntoIterator<Item = Function>) -> Function {
        Function::all(parts)
    }

    pub fn any(&self, parts: impl IntoIterator<Item = Function>) -> Function {
        Function::any(parts)
    }

    /// The reverse of [`Function::export`], if the order has not changed since.
    pub fn import(&self, exported: &Function) -> Function {
        let nodes = exported.nodes();
        let mut store = self.write();
        let branch = |level: Var, low: &Edge, high: &Edge| store.space.branch(level.0, *low, *high);
        let edge = nodes.fold(|value| Edge::FALSE.negated_if(value), branch);
        store.hold(self, edge)
    }

    /// The variable that stands for `var` in an exported function.
    pub fn level(&self, var: Var) -> Var {
        self.read().order.level(var)
    }

    /// The declared variables, top first.
    pub fn order(&self) -> Vec<Var> {
        let order = &self.read().order;
        order.first(order.len())
    }
}
