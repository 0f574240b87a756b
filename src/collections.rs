//! Hash tables with a fixed hasher: the same input must give the same circuits, so iteration order cannot be random.

pub type Map<K, V> = hashbrown::HashMap<K, V, rustc_hash::FxBuildHasher>;
pub type Set<T> = hashbrown::HashSet<T, rustc_hash::FxBuildHasher>;

/// The items in order of first occurrence, without repeats.
pub fn distinct<T: Clone + Eq + std::hash::Hash>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut seen = Set::default();
    items.into_iter().filter(|item| seen.insert(item.clone())).collect()
}

/// At most `most` items, the last of which counts those that are left out.
pub fn shortened(mut items: Vec<String>, most: usize) -> Vec<String> {
    if items.len() > most {
        let rest = items.split_off(most - 1).len();
        items.push(format!("and {rest} more"));
    }
    items
}

/// Such as `1 latch` or `3 latches`.
pub fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

/// Folds neighbours pairwise, so that no operand grows with the whole list. `None` for no items.
pub fn fold_balanced<T>(items: impl IntoIterator<Item = T>, mut join: impl FnMut(T, T) -> T) -> Option<T> {
    let mut level: Vec<T> = items.into_iter().collect();
    while level.len() > 1 {
        let mut rest = level.into_iter();
        level = Vec::new();
        while let Some(left) = rest.next() {
            level.push(match rest.next() {
                Some(right) => join(left, right),
                None => left,
            });
        }
    }
    level.pop()
}

/// Groups the indices of items that share a key, directly or through other items. Groups and members keep their order.
pub fn connected<K: Eq + std::hash::Hash>(
    keys: impl IntoIterator<Item = impl IntoIterator<Item = K>>,
) -> Vec<Vec<usize>> {
    fn root(parent: &mut [usize], mut item: usize) -> usize {
        while parent[item] != item {
            parent[item] = parent[parent[item]];
            item = parent[item];
        }
        item
    }
    let mut parent = Vec::new();
    let mut first_user = Map::default();
    for (item, its_keys) in keys.into_iter().enumerate() {
        parent.push(item);
        for key in its_keys {
            let (a, b) = (root(&mut parent, *first_user.entry(key).or_insert(item)), root(&mut parent, item));
            parent[a.max(b)] = a.min(b);
        }
    }
    let mut groups = vec![Vec::new(); parent.len()];
    for item in 0..parent.len() {
        groups[root(&mut parent, item)].push(item);
    }
    groups.retain(|group| !group.is_empty());
    groups
}

/// Each node's strongly connected component, by Tarjan's algorithm. No edge leads to a component with a higher number.
pub fn strongly_connected(successors: &[Vec<usize>]) -> Vec<usize> {
    const OPEN: usize = usize::MAX;
    let (mut component, mut low) = (vec![OPEN; successors.len()], vec![None; successors.len()]);
    let (mut count, mut open) = (0, Vec::new());
    // A node's frame holds its place in `open` and how many of its edges are done.
    let mut frames: Vec<(usize, usize, usize)> = (0..successors.len()).map(|node| (node, OPEN, 0)).collect();
    while let Some((node, mut place, done)) = frames.pop() {
        if place == OPEN && low[node].is_some() {
            continue;
        } else if place == OPEN {
            (place, low[node]) = (open.len(), Some(open.len()));
            open.push(node);
        } else if component[successors[node][done - 1]] == OPEN {
            low[node] = low[node].min(low[successors[node][done - 1]]);
        }
        if let Some(&next) = successors[node].get(done) {
            frames.extend([(node, place, done + 1), (next, OPEN, 0)]);
        } else if low[node] == Some(place) {
            open.drain(place..).for_each(|member| component[member] = count);
            count += 1;
        }
    }
    component
}

/// The edges of a shortest way from `start` to a node that is `wanted`. `edges` gives each with the node that it leads to.
pub fn shortest_way<E: Copy, I: IntoIterator<Item = (E, usize)>>(
    start: usize,
    edges: impl Fn(usize) -> I,
    wanted: impl Fn(usize) -> bool,
) -> Option<Vec<E>> {
    let mut entered: Map<usize, Option<(E, usize)>> = Map::from_iter([(start, None)]);
    let mut queue = std::collections::VecDeque::from([start]);
    while let Some(node) = queue.pop_front() {
        if wanted(node) {
            let back: Vec<_> = std::iter::successors(entered[&node], |(_, before)| entered[before]).collect();
            return Some(back.into_iter().rev().map(|(edge, _)| edge).collect());
        }
        for (edge, next) in edges(node) {
            entered.entry(next).or_insert_with(|| {
                queue.push_back(next);
                Some((edge, node))
            });
        }
    }
    None
}
