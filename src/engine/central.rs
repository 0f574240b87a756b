//! The game of one process that sees every input.
