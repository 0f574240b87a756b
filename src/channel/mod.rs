//! What a receiver may assume, and the codes that deliver it.
//!
//! A [`Task`] is one process's game. A contract turns it into a [`Plan`]: the [`Fact`]s that it needs, each with a
//! [`Promise`], and a strategy that wins on any wires that keep those promises. The [`Network`] then finds such wires,
//! with a [`Code`] where their writers have guarantees of their own.

mod code;
mod contract;
mod fact;
mod network;
mod promise;
mod tuning;

pub use code::{Blocks, Code, Ports, Turn, codes};
pub use contract::{Effort, Loss, Plan, Task, contract_names};
pub use fact::Fact;
pub use network::{Blocked, Carried, Constrained, Link, Network, Topology};
pub use promise::{Clock, Need, Promise};
