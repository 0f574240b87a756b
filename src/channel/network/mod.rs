//! Getting facts to where they are needed: relaying them, combining them on the way, and sharing wires in time.

mod deliver;
mod factor;
mod topology;
mod wire;

pub use deliver::{Blocked, Network};
pub use topology::{Link, Route, Topology};
pub use wire::Carried;
