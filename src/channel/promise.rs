//! How a receiver's copy of a fact follows the fact.

use super::Fact;
use crate::circuit::{Circuit, Lit};
use crate::ltl::{Formula, Signal};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Promise {
    /// For a flag. The copy is never true before the fact, and is true at some step if the fact ever is.
    Rising,
    /// For a class that can be revoked. If the fact settles, the copy settles at the same value.
    Settling,
    /// For events. A notice follows each, none comes before the first, and they end if the events do.
    Notice,
    /// `offset` steps after each tick the fact is read, and `latency` steps later the copy has that value.
    Timed { clock: Clock, offset: u32, latency: u32 },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Clock {
    /// Ticks at step 0, and then with this period.
    Every(u32),
    /// Ticks when the signal is at `level`, which is assumed to be at least `spacing` steps apart.
    Guard { spacing: u32, signal: Signal, level: bool },
    /// Ticks at step 0 alone.
    Once,
}

impl Clock {
    pub const STREAM: Clock = Clock::Every(1);

    /// The fewest steps between two ticks.
    pub fn spacing(self) -> Option<u32> {
        match self {
            Clock::Every(spacing) | Clock::Guard { spacing, .. } => Some(spacing),
            Clock::Once => None,
        }
    }

    /// True `steps` after each tick.
    pub fn after(self, circuit: &mut Circuit, steps: u32) -> Lit {
        match self {
            Clock::Every(period) => {
                let phase = circuit.counter((period - 1).into(), true);
                let due = circuit.equals(&phase, (steps % period).into());
                let started = circuit.since_step(if steps < period { 0 } else { steps.into() });
                circuit.and(started, due)
            }
            Clock::Guard { signal, level, .. } => {
                let tick = circuit.input(signal).negated_if(!level);
                circuit.delayed(tick, steps as usize)
            }
            Clock::Once => circuit.at_step(steps.into()),
        }
    }
}

/// A strategy reads `copy`, and relies on it to follow `fact`.
#[derive(Clone)]
pub struct Need {
    pub copy: Signal,
    pub fact: Fact,
    pub promise: Promise,
}

impl Promise {
    /// [`Promise::Notice`], as a formula.
    pub fn notices_follow(event: &Formula, notice: &Formula) -> Formula {
        let ends = notice.eventually().always().implies(&event.eventually().always());
        Formula::all([event.implies(&notice.eventually()).always(), (!notice).weak_until(event), ends])
    }

    pub fn is_timed(self) -> bool {
        matches!(self, Promise::Timed { .. })
    }

    pub fn renamed(self, image: impl Fn(Signal) -> Signal) -> Promise {
        let Promise::Timed { clock: Clock::Guard { spacing, signal, level }, offset, latency } = self else {
            return self;
        };
        Promise::Timed { clock: Clock::Guard { spacing, signal: image(signal), level }, offset, latency }
    }

    /// Whether new information flows for ever.
    pub fn is_unbounded(self) -> bool {
        matches!(self, Promise::Notice | Promise::Timed { clock: Clock::Every(_) | Clock::Guard { .. }, .. })
    }

    /// Roughly how much of a wire it takes, where a whole wire is 2^32.
    pub fn load(self) -> u64 {
        match self {
            Promise::Timed { clock, .. } => clock.spacing().map_or(1 << 16, |spacing| (1 << 32) / u64::from(spacing)),
            _ => 1,
        }
    }

    /// What to send for `value` in a slot that comes round whenever `slot` is true.
    pub(super) fn offer(self, circuit: &mut Circuit, value: Lit, slot: Lit) -> Lit {
        if self != Promise::Notice || slot == Lit::TRUE {
            return value;
        }
        let waiting = circuit.latch(false);
        let pending = circuit.or(waiting, value);
        let unsent = circuit.and(pending, !slot);
        circuit.set_next(waiting, unsent);
        pending
    }

    /// The copy, from a line that has what was offered whenever `slot` is true.
    pub(super) fn accept(self, circuit: &mut Circuit, line: Lit, slot: Lit) -> Lit {
        if self == Promise::Settling { circuit.held(slot, line) } else { circuit.and(slot, line) }
    }
}
