//! Monolithic bounded synthesis on a SAT solver.

pub fn solve(_spec: &crate::spec::Spec) -> super::Answer {
    super::Answer::Unknown("no method applies".into())
}
