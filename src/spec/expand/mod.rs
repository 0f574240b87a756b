//! From expressions to values: parameters, buses, terms, big operators and definitions are spelled out.

mod evaluate;
mod functions;
mod numbers;
mod operators;
mod scope;
mod select;
mod term;
mod value;

pub use functions::{Case, Definition};
pub use numbers::FUNCTIONS;
pub use scope::Scope;
use term::Term;
pub use value::{Shaped, Value};
