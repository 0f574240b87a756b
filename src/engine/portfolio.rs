//! Runs engines side by side.
