//! The thresholds of the search. They decide its speed and never its answer, which the tests check by varying them.

use super::methods::Methods;

#[derive(Clone, Copy, Debug)]
pub struct Tuning {
    pub methods: Methods,
    /// What a case is expected to cost. Joined cases may use this much for each, before they are taken apart again.
    pub case_fuel: u64,
    /// The fuel for a method's first turn.
    pub first_turn: u64,
    /// An output or next value with more nodes is not substituted, but named by a variable and joined as a relation.
    pub small_function: usize,
    /// A transition relation of this many nodes is kept in one piece in any case.
    pub small_relation: usize,
    /// A latch that reads this many bits of a clock is *timed*. Substituting its function would redo the work for every
    /// value of the clock at every node, so more than `few_timed` of them are joined as a relation.
    pub clock_bits: usize,
    pub few_timed: usize,
    /// A search over more latches than this goes round the clocks one value at a time,
    /// if they have more than `short_period`.
    pub narrow: usize,
    pub short_period: usize,
    /// The work that adding to the states that a search has passed may take at first.
    pub union_fuel: u64,
    /// After this many steps with the same latches, the parts of the transition relation are joined.
    pub lasting_plan: usize,
    /// Latches that never change back are sought once the search for loops has taken this many steps for each latch.
    pub steps_before_freezing: usize,
    /// A slice is proved only if the whole circuit is this many times as large.
    pub slice_gain: usize,
    /// Nor if no counter tells it anything from this step on: it is then no more than the query's cone.
    pub slice_tick: u32,
    /// The work for the first attempt at hints, and at the guarantees beside them.
    pub hint_fuel: u64,
    /// After so much work, a second core joins in.
    pub work_alone: u64,
}

pub const TUNING: Tuning = Tuning {
    methods: Methods::ALL,
    case_fuel: 100_000,
    first_turn: 1 << 16,
    small_function: 40,
    small_relation: 2_000,
    clock_bits: 3,
    few_timed: 3,
    narrow: 12,
    short_period: 3,
    union_fuel: 1 << 12,
    lasting_plan: 3,
    steps_before_freezing: 8,
    slice_gain: 8,
    slice_tick: 4,
    hint_fuel: 1 << 24,
    work_alone: 1 << 20,
};
