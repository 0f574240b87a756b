//! Small sequential building blocks. Asking twice for the same one gives the same latches.

use super::{Circuit, Lit};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Idiom {
    Previous(Lit),
    Earlier(Lit),
    Held(Lit, Lit),
    /// The lowest bit of a counter; its other bits are the next nodes.
    Counter {
        last: u64,
        wraps: bool,
    },
}

impl Circuit {
    fn idiom(&mut self, idiom: Idiom, next: impl FnOnce(&mut Circuit, Lit) -> Lit) -> Lit {
        self.idioms.get(&idiom).copied().unwrap_or_else(|| {
            let latch = self.latch(false);
            self.idioms.insert(idiom, latch);
            let next = next(self, latch);
            self.set_next(latch, next);
            latch
        })
    }

    /// What `lit` was `steps` ago; false before that.
    pub fn delayed(&mut self, lit: Lit, steps: usize) -> Lit {
        if lit == Lit::FALSE {
            return lit;
        }
        (0..steps).fold(lit, |lit, _| self.idiom(Idiom::Previous(lit), |_, _| lit))
    }

    /// Whether `lit` held at some earlier step.
    pub fn earlier(&mut self, lit: Lit) -> Lit {
        match lit {
            Lit::FALSE => lit,
            Lit::TRUE => self.delayed(lit, 1),
            _ => self.idiom(Idiom::Earlier(lit), |circuit, latch| circuit.or(latch, lit)),
        }
    }

    /// Whether `lit` holds now or held earlier.
    pub fn so_far(&mut self, lit: Lit) -> Lit {
        let earlier = self.earlier(lit);
        self.or(earlier, lit)
    }

    /// The value of `lit` at the last step, this one included, at which `sample` held; false before the first.
    pub fn held(&mut self, sample: Lit, lit: Lit) -> Lit {
        if sample == Lit::TRUE {
            return lit;
        }
        let latch = self.idiom(Idiom::Held(sample, lit), |circuit, latch| circuit.ite(sample, lit, latch));
        self.ite(sample, lit, latch)
    }

    /// True at `step` and never again.
    pub fn at_step(&mut self, step: u64) -> Lit {
        if step == 0 {
            return !self.delayed(Lit::TRUE, 1);
        }
        let bits = self.counter(step + 1, false);
        self.equals(&bits, step)
    }

    /// True from `step` on.
    pub fn since_step(&mut self, step: u64) -> Lit {
        if step <= 1 {
            return self.delayed(Lit::TRUE, step as usize);
        }
        let bits = self.counter(step, false);
        self.equals(&bits, step)
    }

    /// The bits, lowest first, of a counter from 0 to `last` that then `wraps` round or stays.
    pub fn counter(&mut self, last: u64, wraps: bool) -> Vec<Lit> {
        let (idiom, width) = (Idiom::Counter { last, wraps }, (u64::BITS - last.leading_zeros()) as usize);
        if let Some(lowest) = self.idioms.get(&idiom) {
            return (0..width).map(|bit| Lit::of_node(lowest.index() + bit)).collect();
        }
        let bits: Vec<Lit> = (0..width).map(|_| self.latch(false)).collect();
        self.idioms.extend(bits.first().map(|lowest| (idiom, *lowest)));
        let done = self.all((0..width).filter(|bit| last >> bit & 1 == 1).map(|bit| bits[bit]));
        let clear = if wraps && !(last + 1).is_power_of_two() { done } else { Lit::FALSE };
        let mut carry = if wraps { Lit::TRUE } else { !done };
        for &bit in &bits {
            let sum = self.xor(bit, carry);
            let next = self.and(sum, !clear);
            self.set_next(bit, next);
            carry = self.and(bit, carry);
        }
        bits
    }

    /// Whether `bits`, lowest first, spell `value`.
    pub fn equals(&mut self, bits: &[Lit], value: u64) -> Lit {
        self.all(bits.iter().enumerate().map(|(place, bit)| bit.negated_if(value >> place & 1 == 0)))
    }
}
