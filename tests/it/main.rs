//! The integration tests, in one binary because each further one costs a link.

mod common;

mod check;
mod explain;
mod exports;
mod flow;
mod formats;
mod limits;
mod profile;
mod report;
mod simulate;
mod solve;
mod terminal;
mod tutorial;
mod verilog;
