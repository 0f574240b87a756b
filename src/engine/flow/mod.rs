//! Synthesis guided by information flow.

pub fn solve(_spec: &crate::spec::Spec, _circuits_wanted: bool) -> super::Answer {
    super::Answer::Unknown("no method applies".into())
}

pub fn protocol(_spec: &crate::spec::Spec) -> Option<super::Protocol> {
    None
}
