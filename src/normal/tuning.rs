//! The thresholds of the normal form, each with its reason.

// Windows

/// The laws that relate the temporal operators are no deeper than this.
pub const DEPTH: usize = 4;
/// A longer `X[k] a` stays below the window: the lassos are too short to tell it from its neighbours.
pub const MOST_STEPS: u32 = 2;

// Which windows are searched

/// After this many different windows the rest stays as it is, so that the normal form never takes long.
pub const MOST_SEARCHES: usize = 2000;
/// The operands in a window. Random lassos say the most about a narrow one, so it goes first.
pub const NARROW_WINDOW: usize = 10;
/// The search is quadratic in this.
pub const WIDE_WINDOW: usize = 40;
/// Once the model checker has been asked in vain this often, only narrow windows are searched.
pub const MOST_MISSES: usize = 16;
/// One subformula is replaced at most this often.
pub const MOST_ROUNDS: usize = 4;
/// An operand of a long `&&` or `||` is compared with others only if it has no more signals than this,
pub const FEW_SIGNALS: usize = 32;
/// and then with at most this many,
pub const MOST_NEIGHBOURS: usize = 8;
/// which are looked for among at most this many for each of its signals.
pub const MOST_FILED: usize = 32;

// One search

/// A `U` or an `R` costs as much as this many Boolean operands, since it needs a monitor.
pub const TEMPORAL_COST: usize = 8;
/// A formula that random lassos seldom satisfy agrees with very many others on them. Only the first are looked at.
pub const MOST_CANDIDATES: usize = 32;
/// So many candidates go to the model checker for one window.
pub const MOST_PROOFS: usize = 4;
/// The work allowed for one proof. The formulas are small, and most need a hundredth of it.
pub const PROOF_FUEL: u64 = 1 << 19;
