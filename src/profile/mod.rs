//! Measuring many runs of `solve`: planning them, running each as a process of its own, and reporting on all.

mod growth;
mod measure;
mod plan;
mod plot;
mod record;
mod results;

pub use measure::measure;
pub use plan::{Game, Run, Settings, Sweep, plan};
pub use record::{Record, Status};
pub use results::Results;
