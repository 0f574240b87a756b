//! Terms: buses as numbers, their exact sums, and comparisons between them.

use num_bigint::BigInt;

use super::Value;
use crate::collections::fold_balanced;
use crate::ltl::Formula;

/// An integer that depends on signals, in two's complement. It is wide enough never to overflow.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Term {
    /// Lowest first. The last is the sign.
    bits: Vec<Formula>,
    least: BigInt,
    most: BigInt,
}

impl Term {
    pub fn unsigned(bits: impl IntoIterator<Item = Formula>) -> Term {
        let bits: Vec<Formula> = bits.into_iter().chain([Formula::constant(false)]).collect();
        let most = (BigInt::from(1) << (bits.len() - 1)) - 1;
        Term { bits, least: BigInt::ZERO, most }
    }

    pub fn constant(value: BigInt) -> Term {
        let bits = (0..=value.bits()).map(|place| Formula::constant(value.bit(place))).collect();
        Term { bits, least: value.clone(), most: value }
    }

    pub fn as_constant(&self) -> Option<&BigInt> {
        (self.least == self.most).then_some(&self.least)
    }

    pub fn bits(&self) -> &[Formula] {
        &self.bits
    }

    /// Past its width a number repeats its sign.
    fn bit(&self, place: usize) -> &Formula {
        &self.bits[place.min(self.bits.len() - 1)]
    }

    pub fn next(&self, steps: u32) -> Term {
        Term { bits: self.bits.iter().map(|bit| bit.next(steps)).collect(), ..self.clone() }
    }

    /// `self + other`, or `self - other` as `self + !other + 1`. `admit` sees each carry, and may end the work.
    pub fn sum<E>(
        &self,
        other: &Term,
        subtract: bool,
        mut admit: impl FnMut(&Formula) -> Result<(), E>,
    ) -> Result<Term, E> {
        let (least, most) = match subtract {
            false => (&self.least + &other.least, &self.most + &other.most),
            true => (&self.least - &other.most, &self.most - &other.least),
        };
        let width = least.bits().max(most.bits()) as usize + 1;
        let mut carry = Formula::constant(subtract);
        let mut bits = Vec::new();
        for place in 0..width {
            let (a, b) = (self.bit(place), other.bit(place).negated_if(subtract));
            bits.push(a.xor(&b).xor(&carry));
            carry = majority(a, &b, &carry);
            admit(&carry)?;
        }
        if least >= BigInt::ZERO {
            bits[width - 1] = Formula::constant(false);
        }
        Ok(Term { bits, least, most })
    }

    /// The remainder by 2 to this power, which is never negative.
    pub fn modulo(&self, power: usize) -> Term {
        if self.least >= BigInt::ZERO && self.most.bits() as usize <= power {
            return self.clone();
        }
        let remainder = Term::unsigned((0..power).map(|place| self.bit(place).clone()));
        match self.as_constant() {
            Some(value) => Term::constant(value & remainder.most),
            None => remainder,
        }
    }

    pub fn equals(&self, other: &Term) -> Formula {
        let width = self.bits.len().max(other.bits.len());
        Formula::all((0..width).map(|place| self.bit(place).iff(other.bit(place))))
    }

    /// `self < other` if `strictly`, and else `self <= other`. The halves are compared apart, so a wide bus nests little.
    pub fn is_below(&self, other: &Term, strictly: bool) -> Formula {
        let width = self.bits.len().max(other.bits.len());
        // Whether a stretch of bits is less, and whether it is, bit by bit, not greater.
        let digit = |place: usize| {
            let is_sign = place == width - 1;
            let (low, high) = (self.bit(place).negated_if(!is_sign), other.bit(place).negated_if(is_sign));
            (low.and(&high), low.or(&high))
        };
        let if_equal = (Formula::constant(!strictly), Formula::constant(true));
        let digits = (0..width).rev().map(digit).chain([if_equal]);
        let join = |(less, passes): (Formula, Formula), (lower_less, lower_passes): (Formula, Formula)| {
            (less.or(&passes.and(&lower_less)), passes.and(&lower_passes))
        };
        fold_balanced(digits, join).expect("there is a sign").0
    }
}

fn majority(a: &Formula, b: &Formula, c: &Formula) -> Formula {
    match [(a, b, c), (b, a, c), (c, a, b)].into_iter().find_map(|(x, y, z)| Some((x.as_const()?, y, z))) {
        Some((true, y, z)) => z.or(y),
        Some((false, y, z)) => z.and(y),
        None => a.and(b).or(&c.and(&a.or(b))),
    }
}

impl From<Term> for Value {
    fn from(term: Term) -> Value {
        match term.as_constant().and_then(|value| i64::try_from(value).ok()) {
            Some(number) => Value::Number(number),
            None => Value::Term(term.into()),
        }
    }
}
