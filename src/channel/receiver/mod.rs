//! The receiver's game: a component specification, solved against contracts and not against any sender.

mod cut;
mod events;
mod flags;
mod plan;
mod task;
mod timed;

pub use flags::relay;
pub use plan::Plan;
pub use task::{Effort, Task};
