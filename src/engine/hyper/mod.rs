//! Synthesis through hyper implementations.
