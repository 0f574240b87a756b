//! Proofs that no solution exists.

pub fn solve(_spec: &crate::spec::Spec) -> super::Answer {
    super::Answer::Unknown("no method applies".into())
}
