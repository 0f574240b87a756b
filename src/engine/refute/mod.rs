//! Proofs that no solution exists.
