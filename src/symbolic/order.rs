//! A variable order from a circuit's structure, never from names.
//!
//! A depth-first search runs through gates and latches. Each new input or latch is inserted behind the one that the
//! search met last, so a signal, its monitors and their copies end up side by side (Fujii, Ootomo and Hori's
//! interleaving). Clocks, and whatever very many latches read, would pull unrelated things together: they go on top.

use bitvec::vec::BitVec;

use crate::circuit::{Circuit, Lit, Node};
use crate::collections::Set;
use crate::run;

/// A leaf is a hub if more latches read it than this, and than four times the average.
const FEW_READERS: usize = 6;

/// The inputs and latches behind `roots`, top first. The search goes on past a latch only if `through` holds for it.
pub fn structural_order(circuit: &Circuit, roots: &[Lit], through: impl Fn(Lit) -> bool) -> Vec<Lit> {
    order_with_gates(circuit, roots, &[], through)
}

/// Like [`structural_order`], with a place for each of `gates` too. What lies behind them is searched last.
pub fn order_with_gates(circuit: &Circuit, roots: &[Lit], gates: &[Lit], through: impl Fn(Lit) -> bool) -> Vec<Lit> {
    let hubs = hubs(circuit, &[roots, gates].concat(), &through);
    let operands = |gate: &Lit| if let Node::And(a, b) = circuit.node(*gate) { Some([a, b]) } else { None };
    let roots: Vec<Lit> =
        roots.iter().chain(gates).copied().chain(gates.iter().filter_map(operands).flatten()).collect();
    let gates: Set<Lit> = gates.iter().map(|gate| gate.positive()).collect();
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
            (Node::And(a, b), true) if !gates.contains(&lit) => {
                anchor[lit.index()] = anchor[a.index()].or(anchor[b.index()]).map(|_| cursor)
            }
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
                    Node::And(..) if gates.contains(&lit) => {}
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

/// Marks the nodes that no input influences. A latch for which `through` fails counts as an input.
pub fn clocks(circuit: &Circuit, through: impl Fn(Lit) -> bool) -> BitVec {
    let (mut readers, mut informed) = (vec![Vec::new(); circuit.nodes().len()], Vec::new());
    for (lit, node) in circuit.nodes().skip(1) {
        match node {
            Node::And(a, b) => [a, b].iter().for_each(|operand| readers[operand.index()].push(lit)),
            Node::Latch { next, .. } if through(lit) => readers[next.index()].push(lit),
            _ => informed.push(lit),
        }
    }
    let mut clocks: BitVec = BitVec::repeat(true, readers.len());
    while let Some(lit) = informed.pop() {
        if clocks.replace(lit.index(), false) {
            informed.extend(&readers[lit.index()]);
        }
    }
    clocks
}

/// Marks the clocks, and the leaves that unusually many latches read.
fn hubs(circuit: &Circuit, roots: &[Lit], through: &impl Fn(Lit) -> bool) -> BitVec {
    let mut leaves = circuit.cone(roots.iter().copied(), through);
    leaves.retain(|lit| !matches!(circuit.node(*lit), Node::And(..)));
    let (mut readers, mut hubs) = (vec![0; circuit.nodes().len()], clocks(circuit, through));
    for &leaf in &leaves {
        if let Node::Latch { next, .. } = circuit.node(leaf)
            && through(leaf)
        {
            circuit.leaves([next]).into_iter().for_each(|read| readers[read.index()] += 1);
        }
    }
    // Clocks are read by many in any case, and would hide the other hubs.
    leaves.retain(|leaf| !hubs[leaf.index()]);
    let average = leaves.iter().map(|leaf| readers[leaf.index()]).sum::<usize>() / leaves.len().max(1);
    for leaf in leaves.into_iter().filter(|leaf| readers[leaf.index()] > FEW_READERS.max(4 * average)) {
        hubs.set(leaf.index(), true);
    }
    hubs
}
