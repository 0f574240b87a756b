//! When a manager searches for a better order, and for how long. Work is counted in steps, so runs are reproducible.
//!
//! Sifting is cheap while the functions are small, and a bad order makes them large within a few operations. So the
//! first reviews come early, and may cost more than all work so far. Later ones get a fixed share.

use super::sift::Diagram;

/// The work before the first review, and the least for each variable.
const FIRST_PATIENCE: u64 = 1 << 13;
const PATIENCE_PER_VARIABLE: u64 = 256;
/// A review copies the functions and empties the cache, so this much work for each node comes between two.
const PATIENCE_PER_NODE: u64 = 8;
/// The work before the next review of an order that is known to be good.
const TRUSTING_PATIENCE: u64 = 1 << 23;
const SMALL_STEPS_PATIENCE: u64 = 1 << 18;
/// Fewer nodes than this are not worth a search.
const FEW_NODES: usize = 3_000;
/// With more nodes than this for each variable, the order is suspect. The search may then take this many times the
/// work done, up to a limit.
const NODES_PER_VARIABLE: usize = 16;
const SUSPECT_SHARE: u64 = 30;
const SUSPECT_WORK: u64 = 1 << 21;

pub(super) struct Reviews {
    /// The work after which an operation is stopped, or the next review is due. `u64::MAX` if the order is fixed.
    pub patience: u64,
    /// The work since the last review, and before that since the last search.
    pub work: u64,
    credit: u64,
    /// The search is repeated once there are this many nodes, or there is this much credit.
    next_size: usize,
    next_credit: u64,
    /// Whether the order is thought to be good, and the operations many and small.
    small_steps: bool,
}

impl Reviews {
    pub fn never() -> Reviews {
        Reviews { patience: u64::MAX, ..Reviews::new(0) }
    }

    pub fn new(variables: usize) -> Reviews {
        Reviews {
            patience: FIRST_PATIENCE.max(PATIENCE_PER_VARIABLE * variables as u64),
            work: 0,
            credit: 0,
            next_size: FEW_NODES.max(4 * variables),
            next_credit: u64::MAX,
            small_steps: false,
        }
    }

    pub fn expect_small_steps(&mut self) {
        self.small_steps = true;
        self.patience = self.patience.max(SMALL_STEPS_PATIENCE);
    }

    pub fn trust_order(&mut self) {
        self.patience = self.patience.max(TRUSTING_PATIENCE);
    }

    /// Begins a review, after an operation that `was_stopped` or finished. Tells whether a search may be worthwhile
    /// for a workspace with so many `nodes`, garbage included.
    pub fn begin(&mut self, was_stopped: bool, nodes: usize) -> bool {
        self.credit += std::mem::take(&mut self.work);
        self.patience += if was_stopped || self.small_steps { self.patience } else { self.patience / 8 };
        nodes > self.next_size || self.credit > self.next_credit
    }

    /// Sifts `diagram` if it has grown, or much work has been done since the last time.
    pub fn finish(&mut self, diagram: &mut Diagram, variables: usize) {
        let before = diagram.len();
        if before > self.next_size || self.credit > self.next_credit {
            let cost = diagram.sift(self.allowance(before > NODES_PER_VARIABLE * variables));
            let after = diagram.len();
            let has_helped = after < before - before / 8 && !self.small_steps;
            self.next_size = FEW_NODES.max(if has_helped { after + after / 2 } else { 2 * after });
            self.next_credit =
                if self.small_steps { u64::MAX } else { cost.max(SUSPECT_WORK / 8) * if has_helped { 4 } else { 8 } };
            self.credit = 0;
        }
        self.patience = self.patience.max(PATIENCE_PER_NODE * diagram.len() as u64);
    }

    fn allowance(&self, is_suspect: bool) -> u64 {
        match (self.small_steps, is_suspect) {
            (true, _) => self.credit / 5,
            (false, false) => self.credit,
            (false, true) => (3 * self.credit).max(SUSPECT_WORK.min(SUSPECT_SHARE * self.credit)),
        }
    }
}
