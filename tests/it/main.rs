//! The integration tests, in one binary because each further one costs a link.

mod common;

mod check;
mod exports;
mod limits;
mod formats;
mod profile;
mod report;
mod simulate;
mod solve;
mod terminal;
mod tutorial;
