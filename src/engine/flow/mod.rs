//! Synthesis guided by information flow.
