//! Getting facts to where they are needed: relaying them, combining them on the way, and sharing wires in time.

mod booking;
mod deliver;
mod factor;
#[cfg(test)]
mod tests;
mod topology;
mod wire;

pub use booking::{Blocked, Constrained};
pub use deliver::Network;
pub use topology::{Link, Route, Topology};
pub use wire::Carried;
