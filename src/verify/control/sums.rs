//! Sums of variables modulo 2, which is all that copying, comparing, parities and codes compute.

use crate::collections::Map;

/// A sum, or one more than it. Numbered as in AIGER, with the empty sum first and then the single variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Sum(u32);

impl Sum {
    pub const FALSE: Sum = Sum(0);
    pub const TRUE: Sum = Sum(1);

    /// Variables count from 1.
    pub fn of_variable(variable: usize) -> Sum {
        Sum(2 * variable as u32)
    }

    pub fn is_const(self) -> bool {
        self.0 < 2
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn positive(self) -> Sum {
        Sum(self.0 & !1)
    }

    pub fn negated_if(self, negate: bool) -> Sum {
        Sum(self.0 ^ u32::from(negate))
    }
}

/// Equal sums have equal numbers.
pub struct Sums {
    /// The variables of each, in ascending order.
    variables: Vec<Vec<u32>>,
    numbers: Map<Vec<u32>, Sum>,
    /// How many variables have been handled in all.
    pub work: u64,
}

impl Sums {
    pub fn new(variables: usize) -> Sums {
        let variables = [Vec::new()].into_iter().chain((1..=variables as u32).map(|only| vec![only])).collect();
        Sums { variables, numbers: Map::default(), work: 0 }
    }

    pub fn variables(&self, sum: Sum) -> &[u32] {
        &self.variables[sum.0 as usize / 2]
    }

    pub fn add(&mut self, a: Sum, b: Sum) -> Sum {
        let variables = difference(self.variables(a), self.variables(b));
        self.work += 4 + variables.len() as u64 / 4;
        let sum = match variables[..] {
            [] => Sum::FALSE,
            [only] => Sum::of_variable(only as usize),
            _ => *self.numbers.entry(variables).or_insert_with_key(|variables| {
                self.variables.push(variables.clone());
                Sum(2 * (self.variables.len() as u32 - 1))
            }),
        };
        sum.negated_if(a.is_negated() != b.is_negated())
    }

    /// The equations that hold in both states, as a state whose variables are numbered as they first occur (Karr).
    pub fn common(&mut self, left: &[Sum], right: &[Sum]) -> Vec<Sum> {
        // A latch is a vector: the variables on the left, those on the right, and whether the constants differ.
        // Each row has the highest place of no other, and what that vector is in the new variables.
        let mut rows: Map<u32, (Vec<u32>, Sum)> = Map::default();
        let mut name = |(left, right): (&Sum, &Sum)| {
            let on_left: Vec<u32> = self.variables(*left).iter().map(|variable| 2 * variable).collect();
            let differs = (left.is_negated() != right.is_negated()).then_some(0);
            let on_right = differs.into_iter().chain(self.variables(*right).iter().map(|variable| 2 * variable + 1));
            let mut vector = difference(&on_left, &on_right.collect::<Vec<_>>());
            let mut known = Sum::FALSE.negated_if(left.is_negated());
            while let Some(&highest) = vector.last() {
                let Some((row, value)) = rows.get(&highest) else {
                    let fresh = Sum::of_variable(rows.len() + 1);
                    rows.insert(highest, (vector, self.add(fresh, known)));
                    return fresh;
                };
                (vector, known) = (difference(&vector, row), self.add(known, *value));
            }
            known
        };
        let same_constant = |(left, right): (&Sum, &Sum)| (left.is_const() && left == right).then_some(*left);
        left.iter().zip(right).map(|pair| same_constant(pair).unwrap_or_else(|| name(pair))).collect()
    }
}

/// The symmetric difference of two ascending lists.
fn difference(mut a: &[u32], mut b: &[u32]) -> Vec<u32> {
    let mut result = Vec::with_capacity(a.len() + b.len());
    while let (Some(x), Some(y)) = (a.first(), b.first()) {
        result.extend((x != y).then_some(x.min(y)));
        (a, b) = (&a[usize::from(x <= y)..], &b[usize::from(y <= x)..]);
    }
    result.extend(a.iter().chain(b));
    result
}

/// Linear equations, each solved for its highest variable.
#[derive(Default)]
pub struct Equations(Map<u32, Sum>);

impl Equations {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// `sum` without the variables that are solved for.
    pub fn resolved(&self, sums: &mut Sums, mut sum: Sum) -> Sum {
        while let Some(zero) = sums.variables(sum).iter().rev().find_map(|variable| self.0.get(variable)) {
            sum = sums.add(sum, *zero);
        }
        sum
    }

    /// Adds that `sum` is true. Returns false if it is known to be false.
    pub fn require(&mut self, sums: &mut Sums, sum: Sum) -> bool {
        let sum = self.resolved(sums, sum);
        self.0.extend(sums.variables(sum).last().map(|highest| (*highest, sum.negated_if(true))));
        sum != Sum::FALSE
    }
}
