//! Information classes, by symbolic partition refinement: no class, letter or product state is enumerated.
//!
//! [`LimitClasses`] groups whole traces, for information that flows once. [`StepClasses`] groups the values of single
//! steps, for deadlines and streams. Both take the rows of a relation, which is the job of [`Partition`].

mod boolean;
mod limit;
mod meaning;
mod monitors;
mod partition;
mod steps;
mod view;

pub use boolean::{formula_of, past_value};
pub use limit::{Flag, LimitClasses, late_states};
pub use monitors::Monitors;
pub use partition::Partition;
pub use steps::{Grouping, StepBit, StepClasses};
pub use view::{Role, Sight, View};
