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

/// What joins a function to the variables that show its value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Net {
    /// A bus or a plain signal, by its number among the game's.
    Port(usize),
    Register {
        role: usize,
        index: usize,
    },
    None,
}

/// The holes of one product in a sum of products.
#[derive(Clone)]
pub struct Term {
    pub role: usize,
    /// The same for the terms of one sum.
    pub function: usize,
    pub drives: Net,
    /// The net of each variable.
    pub reads: Vec<Net>,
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

    fn renew(&self, filling: &mut Filling, factors: usize, rng: &mut Rng) {
        self.remove(filling);
        filling.set(self.present, true);
        (0..factors).for_each(|_| self.add_factor(filling, rng));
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
/// The chances that a change makes a function a mere copy of a variable, and that it goes on at a reader.
const CHANCE_OF_A_COPY: f32 = 0.06;
const CHANCE_OF_A_READER: f32 = 0.35;
/// The number of factors of a new term is drawn from these.
const FACTORS: [usize; 6] = [1, 1, 2, 2, 2, 3];

impl Holes {
    pub fn mutate(&self, filling: &mut Filling, rng: &mut Rng) {
        let choice = rng.usize(..WEIGHT_OF_A_TERM * self.terms.len() + self.switches.len());
        let Some(term) = self.terms.get(choice / WEIGHT_OF_A_TERM) else {
            let switch = self.switches[choice - WEIGHT_OF_A_TERM * self.terms.len()];
            return filling.set(switch, !filling.contains(switch));
        };
        if rng.f32() < CHANCE_OF_A_COPY {
            self.replace_sum(term, 1, filling, rng);
        } else {
            self.change(term, filling, rng);
        }
        // A new value is of no use until somebody reads it, which chance alone would seldom arrange.
        let mut term = term;
        while rng.f32() < CHANCE_OF_A_READER {
            let readers =
                self.terms.iter().filter(|other| term.drives != Net::None && other.reads.contains(&term.drives));
            let Some(reader) = rng.choice(readers.collect::<Vec<_>>()) else { return };
            let variables = (0..reader.reads.len()).filter(|variable| reader.reads[*variable] == term.drives);
            let Some(variable) = rng.choice(variables.collect::<Vec<_>>()) else { return };
            match rng.usize(..3) {
                0 => self.replace_sum(reader, 0, filling, rng),
                1 if filling.contains(reader.present) => {}
                _ => reader.renew(filling, rng.usize(..2), rng),
            }
            reader.set_factor(filling, variable, rng.u8(..4) > 0);
            term = reader;
        }
    }

    /// Makes a new term all that its function has.
    fn replace_sum(&self, term: &Term, factors: usize, filling: &mut Filling, rng: &mut Rng) {
        let sum = self.terms.iter().filter(|other| (other.role, other.function) == (term.role, term.function));
        sum.for_each(|other| other.remove(filling));
        term.renew(filling, factors, rng);
    }

    fn change(&self, term: &Term, filling: &mut Filling, rng: &mut Rng) {
        match if filling.contains(term.present) { rng.usize(..10) } else { 0 } {
            0 => term.renew(filling, FACTORS[rng.usize(..FACTORS.len())], rng),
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
