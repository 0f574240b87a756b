//! The signals of several traces in one alphabet: a signal's high bits name its trace.

use crate::ltl::{Formula, Signal};

const SIGNAL_BITS: u32 = 22;

/// Marks a point in time, such as the `f` of the paper's uniformity check.
pub const MARK: Signal = Signal((1 << SIGNAL_BITS) - 1);
/// A free choice that drives a family of traces.
pub const CHOICE: Signal = Signal(MARK.0 - 1);

/// One of the traces that a language relates. Tracks from [`Track::HIDDEN`] on are existentially quantified.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Track(pub(super) u32);

impl Track {
    /// The paper's π. Its signals are the game's own.
    pub const LEFT: Track = Track(0);
    /// The paper's π'.
    pub const RIGHT: Track = Track(1);
    pub const THIRD: Track = Track(2);
    pub(super) const HIDDEN: Track = Track(3);

    pub fn of(signal: Signal) -> Track {
        Track(signal.0 >> SIGNAL_BITS)
    }

    /// This trace's copy of `signal`.
    pub fn signal(self, signal: Signal) -> Signal {
        Signal(signal.0 & MARK.0 | self.0 << SIGNAL_BITS)
    }

    pub fn signals(self, signals: &[Signal]) -> Vec<Signal> {
        signals.iter().map(|signal| self.signal(*signal)).collect()
    }

    pub fn atom(self, signal: Signal) -> Formula {
        Formula::atom(self.signal(signal))
    }

    /// This trace and `other` give `signals` the same values now.
    pub fn agrees(self, other: Track, signals: &[Signal]) -> Formula {
        Formula::all(signals.iter().map(|signal| self.atom(*signal).iff(&other.atom(*signal))))
    }
}
