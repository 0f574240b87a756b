//! The game of one process that sees every input.

pub fn solve(_spec: &crate::spec::Spec, _circuits_wanted: bool) -> super::Answer {
    super::Answer::Unknown("no method applies".into())
}
