//! The integration tests, in one binary because each further one costs a link.

mod common;

mod check;
mod explain;
mod exports;
mod files;
mod flow;
mod formats;
mod given;
mod library;
mod limits;
mod ltlsynt;
mod profile;
mod protocols;
mod refutation;
mod release;
mod report;
mod simulate;
mod solve;
mod terminal;
mod tutorial;
mod verilog;
