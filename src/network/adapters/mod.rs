//! The adapters. Each is a function that makes a link of others, so they stack in any order that their terms allow.

pub mod alarms;
pub mod codes;
pub mod machines;
pub mod messages;
pub mod mirrors;
pub mod redundancy;
pub mod sharing;
pub mod timing;
pub mod wires;
