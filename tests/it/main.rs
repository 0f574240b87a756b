//! The integration tests, in one binary because each further one costs a link.

mod common;

mod profile;
mod solve;
