//! The thresholds of contracts and codes, each with its reason.

// Work for one contract

/// The work allowed for a contract that only improves on a plan: a second or two.
pub const IMPROVING_FUEL: u64 = 1 << 25;
/// That for an untimed contract, where a timed one is likely to be needed.
pub const DOUBTFUL_FUEL: u64 = 1 << 21;
/// That for a question whose answer only saves time: a few milliseconds.
pub const SHORTCUT_FUEL: u64 = 1 << 17;
/// That for the game in which the receiver sees everything. It can save all other contracts.
pub const SEEING_FUEL: u64 = 1 << 23;
/// Any other attempt may take this much: about a minute.
pub const MOST_FUEL: u64 = 1 << 31;

// Notices

/// For each hidden condition in a leaf, the event is that it holds or that it fails. This many mixes are tried.
pub const POLARITIES: usize = 8;
/// The work allowed for proving that a leaf does not mind delays.
pub const LEAF_FUEL: u64 = 1 << 24;

// Cuts

/// Random steps of 64 runs, which propose the nodes of a strategy that need only one source.
pub const UNTANGLING_STEPS: usize = 64;
/// The work allowed for proving that they do.
pub const UNTANGLING_FUEL: u64 = 1 << 21;

// Blocks

/// The writer's game grows with the block, so longer ones are tried only after other codes.
pub const SHORT_BLOCK: u32 = 3;
/// Each length costs four games, so longer blocks are not tried.
pub const LONGEST_BLOCK: u32 = 12;
/// How many steps the writer may take to get ready, if it cannot start at once.
pub const WARM_UP: u32 = 8;

// Pulses

/// The pulse can take 2^flags steps to come, and the model checker follows all of them.
pub const MOST_FLAGS: usize = 12;
