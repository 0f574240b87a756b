//! Getting facts to where they are needed: relaying them, combining them on the way, and sharing wires in time.

mod booking;
mod deliver;
mod factor;
mod topology;
mod wire;

pub use booking::Blocked;
pub use deliver::Network;
pub use topology::{Link, Route, Topology};
pub use wire::Carried;
