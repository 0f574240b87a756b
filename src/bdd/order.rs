//! Variables, and their places in a diagram.

use crate::run::{self, Exhausted};

/// A variable. Outside a manager that reorders, lower indices are nearer the root.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(pub(super) u32);

impl Var {
    pub fn new(index: usize) -> Var {
        // No memory holds a diagram over so many, and the last index marks the terminal.
        if index >= u32::MAX as usize {
            run::give_up(Exhausted::Memory);
        }
        Var(index as u32)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The variable `places` further from the root: by convention, a copy of this one.
    pub fn offset(self, places: usize) -> Var {
        Var::new(self.index() + places)
    }
}

/// A permutation of the first variables. All later ones lie below them, each at the level of its index.
#[derive(Default)]
pub(super) struct Order {
    vars: Vec<Var>,
    levels: Vec<Var>,
}

impl Order {
    /// `vars` is top first.
    pub fn new(vars: Vec<Var>) -> Order {
        let mut levels = vars.clone();
        for (level, var) in vars.iter().enumerate() {
            levels[var.index()] = Var::new(level);
        }
        Order { vars, levels }
    }

    pub fn len(&self) -> usize {
        self.vars.len()
    }

    pub fn level(&self, var: Var) -> Var {
        self.levels.get(var.index()).copied().unwrap_or(var)
    }

    pub fn var(&self, level: Var) -> Var {
        self.vars.get(level.index()).copied().unwrap_or(level)
    }

    /// The variables at the first `count` levels.
    pub fn first(&self, count: usize) -> Vec<Var> {
        (0..count).map(|level| self.var(Var::new(level))).collect()
    }
}
