//! The order of decisions: the variables of recent conflicts come first (VSIDS).

use crate::circuit::Lit;

const DECAY: f64 = 0.95;
const ABSENT: u32 = u32::MAX;

/// A binary heap of variables, each given by its positive literal.
#[derive(Default)]
pub struct Order {
    activity: Vec<f64>,
    increment: f64,
    heap: Vec<Lit>,
    places: Vec<u32>,
}

impl Order {
    pub fn grow(&mut self, variables: usize) {
        self.activity.resize(variables, 0.0);
        self.places.resize(variables, ABSENT);
        self.increment = self.increment.max(1.0);
    }

    /// Replaces the heap's variables, in linear time.
    pub fn refill(&mut self, variables: impl Iterator<Item = Lit>) {
        self.heap.drain(..).for_each(|variable| self.places[variable.index()] = ABSENT);
        for variable in variables {
            self.places[variable.index()] = self.heap.len() as u32;
            self.heap.push(variable);
        }
        (0..self.heap.len() / 2).rev().for_each(|place| self.sink(place));
    }

    pub fn insert(&mut self, variable: Lit) {
        if self.places[variable.index()] == ABSENT {
            self.heap.push(variable);
            self.lift(self.heap.len() - 1);
        }
    }

    pub fn pop(&mut self) -> Option<Lit> {
        let top = *self.heap.first()?;
        self.heap.swap_remove(0);
        self.places[top.index()] = ABSENT;
        if !self.heap.is_empty() {
            self.sink(0);
        }
        Some(top)
    }

    pub fn bump(&mut self, variable: Lit) {
        self.activity[variable.index()] += self.increment;
        if self.places[variable.index()] != ABSENT {
            self.lift(self.places[variable.index()] as usize);
        }
    }

    pub fn decay(&mut self) {
        self.increment /= DECAY;
        if self.increment > 1e100 {
            self.activity.iter_mut().for_each(|activity| *activity *= 1e-100);
            self.increment *= 1e-100;
        }
    }

    fn outranks(&self, a: Lit, b: Lit) -> bool {
        self.activity[a.index()] > self.activity[b.index()]
    }

    fn put(&mut self, variable: Lit, place: usize) {
        self.heap[place] = variable;
        self.places[variable.index()] = place as u32;
    }

    fn lift(&mut self, mut place: usize) {
        let variable = self.heap[place];
        while place > 0 && self.outranks(variable, self.heap[(place - 1) / 2]) {
            self.put(self.heap[(place - 1) / 2], place);
            place = (place - 1) / 2;
        }
        self.put(variable, place);
    }

    fn sink(&mut self, mut place: usize) {
        let variable = self.heap[place];
        while 2 * place + 1 < self.heap.len() {
            let left = 2 * place + 1;
            let is_right = left + 1 < self.heap.len() && self.outranks(self.heap[left + 1], self.heap[left]);
            let child = left + usize::from(is_right);
            if !self.outranks(self.heap[child], variable) {
                break;
            }
            self.put(self.heap[child], place);
            place = child;
        }
        self.put(variable, place);
    }
}
