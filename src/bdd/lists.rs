//! The lists that quantification and composition take. A slice will do; a list that is used often can be prepared.

use std::cell::RefCell;

use super::workspace::{Quantifier, Substitution};
use super::{Function, Var};

/// Variables to quantify, many times.
pub type Variables = Prepared<Var, Quantifier>;

/// Functions to put for variables, many times.
pub type Composition = Prepared<(Var, Function), Substitution>;

/// A list that keeps the form in which a workspace uses it, so that the manager's cache serves the next operation too.
pub struct Prepared<Item, Form> {
    items: Vec<Item>,
    /// With the epoch of the workspace that it was made for.
    form: RefCell<Option<(usize, Form)>>,
}

impl<Item, Form> FromIterator<Item> for Prepared<Item, Form> {
    fn from_iter<I: IntoIterator<Item = Item>>(items: I) -> Self {
        Prepared { items: items.into_iter().collect(), form: RefCell::default() }
    }
}

pub trait List<Item, Form> {
    fn items(&self) -> &[Item];

    /// Lends `using` the slot for the form that suits the workspace of this `epoch`.
    fn with_form<T>(&self, epoch: usize, using: impl FnOnce(&mut Option<(usize, Form)>) -> T) -> T;
}

impl<Item, Form, Slice: AsRef<[Item]> + ?Sized> List<Item, Form> for Slice {
    fn items(&self) -> &[Item] {
        self.as_ref()
    }

    fn with_form<T>(&self, _: usize, using: impl FnOnce(&mut Option<(usize, Form)>) -> T) -> T {
        using(&mut None)
    }
}

impl<Item, Form> List<Item, Form> for Prepared<Item, Form> {
    fn items(&self) -> &[Item] {
        &self.items
    }

    fn with_form<T>(&self, epoch: usize, using: impl FnOnce(&mut Option<(usize, Form)>) -> T) -> T {
        let mut slot = self.form.borrow_mut();
        slot.take_if(|(its, _)| *its != epoch);
        using(&mut slot)
    }
}
