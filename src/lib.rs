//! Distributed reactive synthesis, guided by information flow.

#![allow(dead_code, unused_imports)]

// Each module imports only from those above it.
mod collections;

mod run;

mod bdd;

mod ltl;

mod circuit;

mod spec;

mod symbolic;

mod automata;

mod game;

mod verify;

mod flow;

mod channel;

mod engine;

mod explain;

mod export;

mod simulation;

mod report;

mod profile;

#[doc(hidden)]
pub mod cli;
