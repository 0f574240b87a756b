//! Small sequential blocks that adapters and ports have in common.

use crate::circuit::{Circuit, Lit};

/// Sets the latch `busy` after `start`, and clears it after `finish`. Returns its next value.
pub fn busy_between(gates: &mut Circuit, busy: Lit, start: Lit, finish: Lit) -> Lit {
    let active = gates.or(start, busy);
    let next = gates.and(active, !finish);
    gates.set_next(busy, next);
    next
}

/// Whether `event` has held at an odd number of steps, this one included.
pub fn toggled(gates: &mut Circuit, event: Lit) -> Lit {
    let latch = gates.latch(false);
    let next = gates.xor(latch, event);
    gates.set_next(latch, next);
    next
}

/// Whether `lit` differs from what it was a step ago.
pub fn changed(gates: &mut Circuit, lit: Lit) -> Lit {
    let before = gates.delayed(lit, 1);
    gates.xor(lit, before)
}

/// Holds at every `period`-th step at which `event` holds.
pub fn every_nth(gates: &mut Circuit, event: Lit, period: usize) -> Lit {
    let last = period - 1;
    let bits: Vec<Lit> = (0..usize::BITS - last.leading_zeros()).map(|_| gates.latch(false)).collect();
    let is_last = gates.all((0..bits.len()).filter(|place| last >> place & 1 == 1).map(|place| bits[place]));
    let wraps = gates.and(event, is_last);
    let mut carry = event;
    for (place, &bit) in bits.iter().enumerate() {
        let sum = gates.xor(bit, carry);
        // A bit that the step from `last` to `period` clears needs no help.
        let next = if period >> place & 1 == 1 { gates.and(sum, !wraps) } else { sum };
        gates.set_next(bit, next);
        carry = gates.and(bit, carry);
    }
    wraps
}

/// Holds at the steps that equal `phase` modulo `period`.
pub fn slot(gates: &mut Circuit, phase: usize, period: usize) -> Lit {
    let clock = gates.counter(period as u64 - 1, true);
    gates.equals(&clock, (phase % period) as u64)
}

/// The step plus `first`, modulo 2 to the power of `width`, lowest bit first.
pub fn clock_from(gates: &mut Circuit, first: i64, width: usize) -> Vec<Lit> {
    let bits: Vec<Lit> = (0..width).map(|place| gates.latch(first >> place.min(63) & 1 == 1)).collect();
    let mut carry = Lit::TRUE;
    for &bit in &bits {
        let sum = gates.xor(bit, carry);
        gates.set_next(bit, sum);
        carry = gates.and(bit, carry);
    }
    bits
}

pub fn parity(gates: &mut Circuit, bits: impl IntoIterator<Item = Lit>) -> Lit {
    bits.into_iter().fold(Lit::FALSE, |sum, bit| gates.xor(sum, bit))
}

/// Whether at least `least` of `bits` hold.
pub fn at_least(gates: &mut Circuit, bits: &[Lit], least: usize) -> Lit {
    let mut reached = vec![Lit::FALSE; least + 1];
    reached[0] = Lit::TRUE;
    for &bit in bits {
        for count in (1..=least).rev() {
            let by_this = gates.and(reached[count - 1], bit);
            reached[count] = gates.or(reached[count], by_this);
        }
    }
    reached[least]
}

/// The word of the last step, this one included, at which `sample` held.
pub fn held_word(gates: &mut Circuit, sample: Lit, word: &[Lit]) -> Vec<Lit> {
    word.iter().map(|bit| gates.held(sample, *bit)).collect()
}

/// The last `count` symbols at which `arrived` held, oldest first and joined. The last of them is `symbol` itself.
pub fn last_symbols(gates: &mut Circuit, arrived: Lit, symbol: &[Lit], count: usize) -> Vec<Lit> {
    let mut symbols = vec![symbol.to_vec()];
    while symbols.len() < count {
        let newer = held_word(gates, arrived, &symbols[0]);
        symbols.insert(0, newer.iter().map(|bit| gates.delayed(*bit, 1)).collect());
    }
    symbols.concat()
}

/// A register that is empty until it is loaded, and then gives its word away a symbol at a time.
pub struct Shifter {
    latches: Vec<Lit>,
    contents: Vec<Lit>,
    width: usize,
}

impl Shifter {
    pub fn new(gates: &mut Circuit, load: Lit, word: &[Lit], width: usize) -> Shifter {
        let latches: Vec<Lit> = word.iter().map(|_| gates.latch(false)).collect();
        let content = |(latch, bit): (&Lit, &Lit)| {
            let loaded = gates.and(load, *bit);
            gates.or(*latch, loaded)
        };
        let contents = latches.iter().zip(word).map(content).collect();
        Shifter { latches, contents, width }
    }

    pub fn symbol(&self) -> &[Lit] {
        &self.contents[..self.width.min(self.contents.len())]
    }

    /// Moves on to the next symbol after each step at which `shift` holds.
    pub fn shift_on(self, gates: &mut Circuit, shift: Lit) {
        for (place, latch) in self.latches.iter().enumerate() {
            let behind = self.contents.get(place + self.width).copied().unwrap_or(Lit::FALSE);
            let next = gates.ite(shift, behind, self.contents[place]);
            gates.set_next(*latch, next);
        }
    }
}
