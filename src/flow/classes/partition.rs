//! Classes as the rows of a relation, and names for them.

use num_bigint::BigUint;

use crate::bdd::{Function, Manager, Var};
use crate::collections::{Map, Set};

/// An equivalence on the valuations of some variables. The variable after each of them must be free for its twin.
pub struct Partition {
    vars: Vec<Var>,
    care: Function,
    /// Relates a valuation to those of the twins that are in its class.
    same: Function,
    /// The least member of each class.
    representatives: Function,
}

/// Names the classes of a [`Partition`] by words of bits.
pub struct Code {
    /// The bits of a valuation's name.
    pub bits: Vec<Function>,
    /// The variables that stand for the bits in `representative`.
    pub letters: Vec<Var>,
    /// Each variable's value in one member of the named class.
    pub representative: Vec<(Var, Function)>,
}

impl Partition {
    /// Two valuations of `vars` in `care` share a class if no values of the other variables let a relation tell them apart.
    pub fn of_rows(vars: &[Var], relations: &[Function], care: &Function) -> Partition {
        let mut vars = vars.to_vec();
        vars.sort_unstable();
        let own: Set<Var> = vars.iter().copied().collect();
        let differ = relations.iter().map(|relation| {
            let columns: Vec<Var> = relation.support().into_iter().filter(|var| !own.contains(var)).collect();
            (relation ^ twin(relation, &vars)).exists(&columns)
        });
        let same = (care & twin(care, &vars)).and_not(&Function::any(differ));
        let representatives = care.and_not(&same.and_exists(&twin_is_less(&vars), &twins(&vars)));
        Partition { vars, care: care.clone(), same, representatives }
    }

    pub fn count(&self) -> BigUint {
        self.representatives.count(&self.vars)
    }

    /// The bits of each class's least member, less those that follow from earlier ones.
    pub fn bits(&self) -> Vec<Function> {
        self.choices().into_iter().map(|var| self.spread(&Function::var(var))).collect()
    }

    /// The code of [`Partition::bits`], or if `dense` and that is shorter, each class's rank in binary.
    pub fn code(&self, dense: bool) -> Code {
        let (choices, width) = (self.choices(), (self.count().max(1u8.into()) - 1u8).bits() as usize);
        let names = if dense && width < choices.len() {
            rank(&self.representatives, &self.vars, width, &mut Map::default())
        } else {
            choices.iter().copied().map(Function::var).collect()
        };
        let letters = twins(&choices[..names.len()]);
        let named = Function::all(letters.iter().zip(&names).map(|(letter, name)| Function::var(*letter).iff(name)))
            & &self.representatives;
        let used = named.exists(&self.vars);
        let value = |var: &Var| (*var, named.and_exists(&Function::var(*var), &self.vars).simplify(&used));
        let representative = self.vars.iter().map(value).collect();
        Code { bits: names.iter().map(|name| self.spread(name)).collect(), letters, representative }
    }

    /// Extends a property of representatives to their classes.
    fn spread(&self, property: &Function) -> Function {
        let chosen = twin(&(&self.representatives & property), &self.vars);
        self.same.and_exists(&chosen, &twins(&self.vars)).simplify(&self.care)
    }

    /// The variables at which two representatives that agree on all earlier ones can differ.
    fn choices(&self) -> Vec<Var> {
        let end = self.vars.len();
        // A choice is a node with two live branches, or a level that a live edge skips. Ranges are marked by their ends.
        let mut marks = vec![0isize; end + 1];
        let mut mark = |from: usize, to: usize| {
            marks[from] += 1;
            marks[to] -= 1;
        };
        let root = self.representatives.fold(
            |value| value.then_some(end),
            |var, low, high| {
                let level = self.vars.partition_point(|other| *other < var);
                let first = if low.is_some() && high.is_some() { level } else { level + 1 };
                low.iter().chain(high).for_each(|below| mark(first, *below));
                Some(level)
            },
        );
        mark(0, root.unwrap_or(0));
        let mut open = 0;
        let is_choice = |(var, change): (&Var, isize)| {
            open += change;
            (open > 0).then_some(*var)
        };
        self.vars.iter().zip(marks).filter_map(is_choice).collect()
    }
}

fn twins(vars: &[Var]) -> Vec<Var> {
    vars.iter().map(|var| var.offset(1)).collect()
}

fn twin(function: &Function, sorted: &[Var]) -> Function {
    function.rename(|var| if sorted.binary_search(&var).is_ok() { var.offset(1) } else { var })
}

/// The twins spell a smaller number than `vars` do.
fn twin_is_less(vars: &[Var]) -> Function {
    let manager = Manager::fixed();
    let less = vars.iter().rev().fold(Function::constant(false), |rest, var| {
        let twin = manager.literal(var.offset(1), true);
        manager.literal(*var, true).ite(&twin.implies(&rest), &rest.and_not(&twin))
    });
    less.export()
}

/// For each member of `set`, the number of smaller members, lowest bit first.
fn rank(set: &Function, vars: &[Var], width: usize, done: &mut Map<(Function, usize), Vec<Function>>) -> Vec<Function> {
    let Some((&var, rest)) = vars.split_first().filter(|_| !set.is_false()) else {
        return vec![Function::constant(false); width];
    };
    if let Some(bits) = done.get(&(set.clone(), vars.len())) {
        return bits.clone();
    }
    let [low, high] = [false, true].map(|value| set.restrict(&[(var, value)]));
    let (skipped, mut carry) = (low.count(rest), Function::constant(false));
    let branches = rank(&low, rest, width, done).into_iter().zip(rank(&high, rest, width, done));
    let add = |(place, (low, high)): (usize, (Function, Function))| {
        let one = skipped.bit(place as u64);
        let sum = (&high ^ &carry).negated_if(one);
        carry = if one { &high | &carry } else { &high & &carry };
        Function::var(var).ite(&sum, &low)
    };
    let bits: Vec<Function> = branches.enumerate().map(add).collect();
    done.insert((set.clone(), vars.len()), bits.clone());
    bits
}

#[cfg(test)]
mod tests {
    use super::*;

    fn table(vars: &[Var], member: impl Fn(usize) -> bool) -> Function {
        let cube = |word: usize| Function::cube(vars.iter().enumerate().map(|(i, var)| (*var, word >> i & 1 == 1)));
        Function::any((0..1 << vars.len()).filter(|word| member(*word)).map(cube))
    }

    #[test]
    fn classes_are_the_distinct_rows_of_a_truth_table() {
        let mut rng = fastrand::Rng::with_seed(1);
        let all = [0, 2, 6, 8, 4, 10].map(Var::new);
        let vars = &all[..4];
        for round in 0..200 {
            let rows: Vec<usize> = (0..16).map(|_| rng.usize(..1 + round % 16)).collect();
            let cared: Vec<usize> = (0..16).filter(|word| *word == 5 || rng.u8(..4) > 0).collect();
            let relation = table(&all, |word| rows[word % 16] >> (word / 16) & 1 == 1);
            let partition = Partition::of_rows(vars, &[relation], &table(vars, |word| cared.contains(&word)));
            let count = cared.iter().map(|word| rows[*word]).collect::<Set<_>>().len();
            assert_eq!(partition.count(), count.into());
            for dense in [false, true] {
                let code = partition.code(dense);
                assert!(!dense || 1 << code.bits.len() < 2 * count);
                for &word in &cared {
                    let value = |var| word >> vars.iter().position(|v| *v == var).unwrap() & 1 == 1;
                    let letter = |var| code.bits[code.letters.iter().position(|v| *v == var).unwrap()].eval(value);
                    let bits =
                        code.representative.iter().enumerate().map(|(i, (_, bit))| usize::from(bit.eval(letter)) << i);
                    assert_eq!(rows[bits.sum::<usize>()], rows[word]);
                }
            }
        }
    }
}
