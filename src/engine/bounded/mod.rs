//! Monolithic bounded synthesis on a SAT solver.
