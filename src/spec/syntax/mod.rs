//! One lexer and one expression parser for all formats, driven by the tables of a [`Dialect`].

pub mod dialect;
mod expr;
mod lexer;
mod parser;
mod tokens;
mod words;

pub use dialect::Dialect;
pub use expr::{Binder, Domain, Expr, Kind, Name, Operator};
pub use lexer::{Class, Token, quoted_length};
pub use tokens::{Declared, Parser};
