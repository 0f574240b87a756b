//! The architecture with each family of processes folded into one box.

use std::collections::BTreeMap;

use crate::collections::{Map, connected, distinct, shortened};
use crate::export::architecture::{Carries, Link, links};
use crate::ltl::Signal;
use crate::spec::Spec;
use crate::spec::ports::listed;

/// Smaller families are drawn member by member.
const LEAST_FOLDED: usize = 3;
/// Past this many boxes, processes whose names differ only in a last number count as a family too.
const FEW_BOXES: usize = 8;
const MOST_LABEL_LINES: usize = 3;

pub struct Family {
    /// Such as `hub`, or `client × 20`.
    pub name: String,
    pub members: Vec<usize>,
}

/// In the order of their first members.
pub fn families(spec: &Spec) -> Vec<Family> {
    let by_role = grouped(spec, |role| role);
    if by_role.len() <= FEW_BOXES {
        by_role
    } else {
        grouped(spec, |role| role.trim_end_matches(|c: char| c.is_ascii_digit() || c == '_'))
    }
}

fn grouped(spec: &Spec, stem: impl Fn(&str) -> &str) -> Vec<Family> {
    let single = |member: usize| Family { name: spec.processes[member].name.clone(), members: vec![member] };
    let folded = |members: Vec<usize>| match members.len() {
        ..LEAST_FOLDED => members.into_iter().map(single).collect(),
        count => {
            vec![Family { name: format!("{}\u{a0}×\u{a0}{count}", stem(&spec.processes[members[0]].role)), members }]
        }
    };
    let groups = connected(spec.processes.iter().map(|process| [stem(&process.role)]));
    let mut families: Vec<Family> = groups.into_iter().flat_map(folded).collect();
    families.sort_by_key(|family| family.members[0]);
    families
}

/// The family of each process.
pub fn numbers(families: &[Family]) -> Map<usize, usize> {
    families.iter().enumerate().flat_map(|(index, family)| family.members.iter().map(move |it| (*it, index))).collect()
}

/// The links between `families`, by their indices. Of links that fall together, the first says what it carries.
pub fn folded_links(spec: &Spec, families: &[Family], carries: &Carries) -> Vec<Link> {
    let family_of = numbers(families);
    let mut alike: BTreeMap<_, Vec<Link>> = BTreeMap::new();
    for link in links(spec, carries) {
        let [from, to] = [link.from, link.to].map(|end| end.map(|process| family_of[&process]));
        alike.entry((to.is_none(), from, to)).or_default().push(link);
    }
    let merged = |((_, from, to), links): (_, Vec<Link>)| {
        let signals: Vec<Signal> = distinct(links.iter().flat_map(|link| link.signals.iter().copied()));
        let prefix = if signals.len() > 1 && links[0].signals.len() == 1 {
            format!("{}: ", links[0].label[0])
        } else {
            String::new()
        };
        let carried = links[0].label[1..].iter().map(|line| format!("{prefix}{line}"));
        let mut label = vec![listed(spec, &signals)];
        label.extend(if links.len() > 1 { shortened(carried.collect(), MOST_LABEL_LINES) } else { carried.collect() });
        Link { from, to, signals, label }
    };
    alike.into_iter().map(merged).collect()
}
