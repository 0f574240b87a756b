//! The unknowns of a sketch, and random changes to their values.

use fastrand::Rng;

use crate::ltl::Signal;

/// Holes are signals far past those of any game.
pub const FIRST_HOLE: u32 = 1 << 30;

pub fn is_hole(signal: Signal) -> bool {
    signal.0 >= FIRST_HOLE
}

/// The holes that are true.
#[derive(Clone, Default)]
pub struct Filling(Vec<u64>);

impl Filling {
    pub fn contains(&self, hole: Signal) -> bool {
        let index = (hole.0 - FIRST_HOLE) as usize;
        self.0.get(index / 64).is_some_and(|word| word >> (index % 64) & 1 == 1)
    }

    pub fn set(&mut self, hole: Signal, value: bool) {
        let index = (hole.0 - FIRST_HOLE) as usize;
        self.0.resize(self.0.len().max(index / 64 + 1), 0);
        self.0[index / 64] = self.0[index / 64] & !(1 << (index % 64)) | u64::from(value) << (index % 64);
    }

    pub fn count(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }
}

/// The holes of one product in a sum of products.
#[derive(Clone)]
pub struct Term {
    pub role: usize,
    pub present: Signal,
    /// For each variable of the role: whether it is a factor, and whether its negation is.
    pub literals: Vec<[Signal; 2]>,
}

impl Term {
    pub fn factors(&self, filling: &Filling) -> Vec<Signal> {
        self.literals.iter().flatten().copied().filter(|hole| filling.contains(*hole)).collect()
    }

    pub fn remove(&self, filling: &mut Filling) {
        self.literals.iter().flatten().chain([&self.present]).for_each(|hole| filling.set(*hole, false));
    }

    fn set_factor(&self, filling: &mut Filling, variable: usize, sign: bool) {
        filling.set(self.literals[variable][0], sign);
        filling.set(self.literals[variable][1], !sign);
    }

    fn add_factor(&self, filling: &mut Filling, rng: &mut Rng) {
        if !self.literals.is_empty() {
            self.set_factor(filling, rng.usize(..self.literals.len()), rng.bool());
        }
    }

    fn drop_factor(&self, filling: &mut Filling, rng: &mut Rng) {
        if let Some(factor) = rng.choice(self.factors(filling)) {
            filling.set(factor, false);
        }
    }
}

/// What the holes of some machines stand for.
#[derive(Clone, Default)]
pub struct Holes {
    pub terms: Vec<Term>,
    /// Reset values, polarities and the entries of tables.
    pub switches: Vec<Signal>,
}

/// A term is changed this many times as often as a switch.
const WEIGHT_OF_A_TERM: usize = 3;
/// The number of factors of a new term is drawn from these.
const FACTORS: [usize; 6] = [1, 1, 2, 2, 2, 3];

impl Holes {
    pub fn mutate(&self, filling: &mut Filling, rng: &mut Rng) {
        let choice = rng.usize(..WEIGHT_OF_A_TERM * self.terms.len() + self.switches.len());
        let Some(term) = self.terms.get(choice / WEIGHT_OF_A_TERM) else {
            let switch = self.switches[choice - WEIGHT_OF_A_TERM * self.terms.len()];
            return filling.set(switch, !filling.contains(switch));
        };
        match if filling.contains(term.present) { rng.usize(..10) } else { 0 } {
            0 => {
                term.remove(filling);
                filling.set(term.present, true);
                (0..FACTORS[rng.usize(..FACTORS.len())]).for_each(|_| term.add_factor(filling, rng));
            }
            1 => term.remove(filling),
            2 | 3 => term.drop_factor(filling, rng),
            4 | 5 => term.add_factor(filling, rng),
            6 | 7 => {
                term.drop_factor(filling, rng);
                term.add_factor(filling, rng);
            }
            _ => self.split(term, filling, rng),
        }
    }

    /// Copies a term to another place, and mostly lets one variable choose between the two, as a transition would.
    fn split(&self, term: &Term, filling: &mut Filling, rng: &mut Rng) {
        let others = self.terms.iter().filter(|other| other.role == term.role && other.present != term.present);
        let Some(other) = rng.choice(others.collect::<Vec<_>>()) else { return };
        for (own, its) in term.literals.iter().flatten().zip(other.literals.iter().flatten()) {
            filling.set(*its, filling.contains(*own));
        }
        filling.set(other.present, true);
        match rng.usize(..4) {
            0 => {}
            1 => other.add_factor(filling, rng),
            _ if term.literals.is_empty() => {}
            _ => {
                let (variable, sign) = (rng.usize(..term.literals.len()), rng.bool());
                term.set_factor(filling, variable, sign);
                other.set_factor(filling, variable, !sign);
            }
        }
    }
}
