//! What a receiver may assume, and the codes that deliver it.
//!
//! A [`Task`] is one process's game. Its [`Plan`] lists the [`Fact`]s that it needs, each under a [`Contract`], and a
//! strategy that wins against any network that keeps those contracts. The [`Network`] then finds wires for the facts.

mod code;
mod contract;
mod fact;
mod network;
mod receiver;

pub use code::{Code, Ports};
pub use contract::{Clock, Contract, Need};
pub use fact::Fact;
pub use network::{Blocked, Carried, Link, Network, Topology};
pub use receiver::{Effort, Plan, Task};
