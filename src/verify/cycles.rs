//! Fair cycles in a graph whose edges are listed.

use crate::collections::{Map, strongly_connected};
use crate::run;

/// Whether some cycle of `edges`, between states below `count`, `meets` each of the `conditions` on one of its edges.
pub fn has_fair_cycle<Label, Condition>(
    count: usize,
    edges: &[(usize, usize, Label)],
    conditions: &[Condition],
    meets: impl Fn(&Label, &Condition) -> bool,
) -> bool {
    if edges.is_empty() {
        return false;
    }
    run::spend((count + edges.len()) as u64 / 2);
    let mut successors = vec![Vec::new(); count];
    edges.iter().for_each(|(from, to, _)| successors[*from].push(*to));
    let components = strongly_connected(&successors);
    let mut unmet: Map<usize, Vec<&Condition>> = Map::default();
    edges.iter().filter(|(from, to, _)| components[*from] == components[*to]).any(|(from, _, label)| {
        let unmet = unmet.entry(components[*from]).or_insert_with(|| conditions.iter().collect());
        unmet.retain(|condition| !meets(label, condition));
        unmet.is_empty()
    })
}
