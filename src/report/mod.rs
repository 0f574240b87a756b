//! What a run found, for people and for scripts.

mod diagnosis;
mod fault;
pub mod html;
mod outcome;
mod summary;
mod text;
mod timeline;

pub use fault::Fault;
pub use outcome::{Outcome, Verdict, assumption_warning};
pub use summary::Summary;
pub use text::{attempts, text};
pub use timeline::chrome_trace;
