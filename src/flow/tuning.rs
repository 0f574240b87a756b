//! The thresholds of the analysis of information flow, each with its reason.

// Pairs in Δ and Λ

/// How many output traces the search for a pair tries before it builds the automaton of the relation.
pub const GUESSES: usize = 4;
/// An automaton that takes no more work than this is cheaper than a second guess.
pub const SMALL_AUTOMATON: u64 = 1 << 20;
/// With more signals it rarely is that small.
pub const FEW_SIGNALS: usize = 6;

// Narrowing

/// How many of the hidden signals stay free, at most.
pub const MOST_FREE: usize = 2;

// Uniformity

/// The work allowed for the first test, which must leave some for the others.
pub const FUEL_PER_SIGNAL: u64 = 1 << 16;

// Monitors

/// Mixed monitors are tracked state by state. Larger ones keep time, and are for the per-step classes.
pub const TRACKED_LATCHES: usize = 8;
/// The same for their states, and for the sets of them that a source must number.
pub const TRACKED_STATES: usize = 24;

// Flags in words

/// A class bit over more latches than this is not worth reading as a formula.
pub const READABLE_LATCHES: usize = 128;

// Classes of states in words

/// A formula that would be longer than this in print is not worth building.
pub const PRINTABLE_LEAVES: usize = 2048;
/// Among more leaves of one source than this, no junction is looked for.
pub const FEW_LEAVES: usize = 64;

// Classes of traces in words

/// A class gets a formula if it is a union of at most this many conjunctions of facts.
pub const MOST_CASES: usize = 4;
/// If the guarantee has more subformulas over the source than this, only the largest serve as facts.
pub const MOST_FACTS: usize = 12;

// Languages

/// The work that it is worth spending to make a language smaller.
pub const TIDYING_FUEL: u64 = 1 << 18;
/// An acceptance condition with more cases than this is determinized as a whole.
pub const MOST_ACCEPTANCE_CASES: usize = 64;

// Variable order

/// A latch that reads no more leaves than this stays beside them in the order.
pub const NARROW_LATCH: usize = 16;
