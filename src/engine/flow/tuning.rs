//! The thresholds of the flow engine, each with its reason.

// Turns

/// One process's game over fewer exclusive outputs than this is easy as it stands.
pub const FEW_OUTPUTS: usize = 4;

// Pooling

/// From this many processes on, those that care about the same inputs should learn the same facts.
pub const CROWD: usize = 3;

// Solving games

/// The smallest games go first, this many at once and then ever more. One that is lost saves all the rest.
pub const FIRST_BATCH: usize = 2;

// The protocol in words

/// A longer formula is replaced by a list of its signals.
pub const SHOWN_SIGNALS: usize = 8;
/// So is one with more subformulas than this.
pub const LONGEST_FORMULA: usize = 48;
