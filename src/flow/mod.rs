//! Two-trace products: Δ, Λ, uniformity and information classes.

pub mod classes;
