//! From expressions to values: parameters, buses, big operators and TLSF's functions are spelled out.

mod evaluate;
mod functions;
mod operators;
mod scope;
mod value;

pub use functions::{Case, Definition};
pub use scope::Scope;
pub use value::{Term, Value};
