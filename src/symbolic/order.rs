//! A variable order from a circuit's structure, never from names.
//!
//! A depth-first search runs through gates and latches. Each new input or latch is inserted behind the one that the
//! search met last, so a signal, its monitors and their copies end up side by side (Fujii, Ootomo and Hori's
//! interleaving). Clocks, and whatever very many latches read, would pull unrelated things together: they go on top.

use bitvec::vec::BitVec;

use crate::circuit::{Circuit, Lit, Node};
use crate::run;

/// A leaf is a hub if more latches read it than this, and than four times the average.
const FEW_READERS: usize = 6;

/// The inputs and latches behind `roots`, top first. The search goes on past a latch only if `through` holds for it.
pub fn structural_order(circuit: &Circuit, roots: &[Lit], through: impl Fn(Lit) -> bool) -> Vec<Lit> {
    let hubs = hubs(circuit, roots, &through);
    let size = circuit.nodes().len();
    // A linked list over node indices, with the constant node as its head.
    let (mut following, mut cursor) = (vec![None; size], 0);
    // Where the cursor stood when a node was finished, if anything behind it is in the list.
    let mut anchor: Vec<Option<usize>> = vec![None; size];
    let (mut top, mut entered): (Vec<Lit>, BitVec) = (Vec::new(), BitVec::repeat(false, size));
    let mut stack: Vec<(Lit, bool)> = roots.iter().rev().map(|root| (root.positive(), false)).collect();
    while let Some((lit, finished)) = stack.pop() {
        run::spend(1);
        match (circuit.node(lit), finished) {
            (Node::And(a, b), true) => anchor[lit.index()] = anchor[a.index()].or(anchor[b.index()]).map(|_| cursor),
            (_, true) if hubs[lit.index()] => top.push(lit),
            (_, true) => {
                following[lit.index()] = following[cursor].replace(lit);
                cursor = lit.index();
                anchor[cursor] = Some(cursor);
            }
            _ if lit.is_const() || entered.replace(lit.index(), true) => cursor = anchor[lit.index()].unwrap_or(cursor),
            (node, false) => {
                stack.push((lit, true));
                match node {
                    // What is placed already goes first, so that its new neighbour lands beside it.
                    Node::And(a, b) if anchor[b.index()].is_some() && anchor[a.index()].is_none() => {
                        stack.extend([(a.positive(), false), (b.positive(), false)]);
                    }
                    Node::And(a, b) => stack.extend([(b.positive(), false), (a.positive(), false)]),
                    Node::Latch { next, .. } if through(lit) => stack.push((next.positive(), false)),
                    _ => {}
                }
            }
        }
    }
    top.extend(std::iter::successors(following[0], |lit| following[lit.index()]));
    top
}

/// Marks the latches that no input influences, and the leaves that unusually many latches read.
fn hubs(circuit: &Circuit, roots: &[Lit], through: &impl Fn(Lit) -> bool) -> BitVec {
    let size = circuit.nodes().len();
    let (mut readers, mut leaves, mut informed) = (vec![Vec::new(); size], Vec::new(), Vec::new());
    for lit in circuit.cone(roots.iter().copied(), through) {
        match circuit.node(lit) {
            Node::And(..) => continue,
            Node::Latch { next, .. } if through(lit) => {
                circuit.leaves([next]).into_iter().for_each(|leaf| readers[leaf.index()].push(lit));
            }
            _ => informed.push(lit),
        }
        leaves.push(lit);
    }
    let mut hubs: BitVec = BitVec::repeat(true, size);
    while let Some(lit) = informed.pop() {
        if hubs.replace(lit.index(), false) {
            informed.extend(&readers[lit.index()]);
        }
    }
    let average = readers.iter().map(Vec::len).sum::<usize>() / leaves.len().max(1);
    for leaf in leaves.into_iter().filter(|leaf| readers[leaf.index()].len() > FEW_READERS.max(4 * average)) {
        hubs.set(leaf.index(), true);
    }
    hubs
}
