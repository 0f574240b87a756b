//! The receiver's game: a component specification, solved against a contract and not against any sender.

mod cut;
mod flags;
mod notices;
mod plan;
mod steps;
mod task;
mod untangle;

pub use flags::relay;
pub use plan::Plan;
pub use task::{Effort, Loss, Task};

use crate::flow::classes::Grouping;
use crate::run::Failure;

/// Those for one purpose are tried in this order.
#[rustfmt::skip]
const CONTRACTS: &[&dyn Contract] = &[
    &flags::Flags,
    &notices::Notices,
    &steps::Steps("steps", Purpose::Timed, Grouping::ByStep),
    &steps::Steps("raw-steps", Purpose::Timed, Grouping::Raw),
    &steps::Steps("assumed-steps", Purpose::Thrifty, Grouping::ByStep),
    &steps::Steps("dense-steps", Purpose::Thrifty, Grouping::Dense),
    &steps::Steps("merged-steps", Purpose::Thrifty, Grouping::Merged),
    &cut::Cut,
    &notices::TimelyNotices,
];

/// A choice of what the receiver is told of the hidden signals. To add one, implement this and name it in `CONTRACTS`.
trait Contract: Sync {
    /// As `--skip` and the log of attempts have it.
    fn name(&self) -> &'static str;

    fn purpose(&self) -> Purpose;

    fn plan(&self, task: &Task) -> Result<Plan, Failure>;
}

fn lost() -> Failure {
    Failure::Lost("no strategy wins under this contract".into())
}

/// When a contract is tried.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    /// First, unless the game has a deadline. Its facts may take any time, so they fit on nearly any wire.
    Untimed,
    /// Next. Its facts arrive at known steps.
    Timed,
    /// If a timed plan did not fit the wires: it may need fewer bits.
    Thrifty,
    /// If that did not help: its facts may wait for a turn.
    Patient,
}

pub fn contract_names() -> impl Iterator<Item = &'static str> {
    CONTRACTS.iter().map(|contract| contract.name())
}
