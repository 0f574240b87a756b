//! Deterministic symbolic automata for LTL formulas.
