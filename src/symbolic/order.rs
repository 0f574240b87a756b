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

/// Like [`structural_order`], with a place for each of `gates` too, which may be latches.
/// What lies behind them is searched last.
pub fn order_with_gates(circuit: &Circuit, roots: &[Lit], gates: &[Lit], through: impl Fn(Lit) -> bool) -> Vec<Lit> {
    let hubs = hubs(circuit, &[roots, gates].concat(), &through);
    let operands = |gate: &Lit| match circuit.node(*gate) {
        Node::And(a, b) => Some([a, b]),
        Node::Latch { next, .. } => Some([*gate, next]),
        _ => None,
    };
    let roots: Vec<Lit> =
        roots.iter().chain(gates).copied().chain(gates.iter().filter_map(operands).flatten()).collect();
    let gates: Set<Lit> = gates.iter().map(|gate| gate.positive()).collect();
    let size = circuit.nodes().len();
    let (mut list, mut cursor) = (List { following: vec![None; size], label: vec![0; size] }, 0);
    // For a finished node, the last in the list of all that it reads.
    let mut anchor: Vec<Option<usize>> = vec![None; size];
    let (mut top, mut entered): (Vec<Lit>, BitVec) = (Vec::new(), BitVec::repeat(false, size));
    let mut stack: Vec<(Lit, Visit)> = roots.iter().rev().map(|root| (*root, Visit::Enter(0))).collect();
    while let Some((edge, visit)) = stack.pop() {
        run::spend(1);
        let lit = edge.positive();
        match (circuit.node(lit), visit) {
            (_, Visit::Second(floor)) => {
                cursor = list.later(cursor, floor);
                stack.push((edge, Visit::Enter(cursor)));
            }
            (Node::And(a, b), Visit::Finish) if !gates.contains(&lit) => {
                anchor[lit.index()] = [a, b].iter().filter_map(|it| anchor[it.index()]).reduce(|a, b| list.later(a, b));
                cursor = anchor[lit.index()].unwrap_or(cursor);
            }
            (_, Visit::Finish) if hubs[lit.index()] => top.push(lit),
            (_, Visit::Finish) => {
                list.insert(lit, cursor);
                cursor = lit.index();
                anchor[cursor] = Some(cursor);
            }
            _ if lit.is_const() || entered.replace(lit.index(), true) => cursor = anchor[lit.index()].unwrap_or(cursor),
            (node, Visit::Enter(floor)) => {
                stack.push((lit, Visit::Finish));
                match node {
                    _ if gates.contains(&lit) => {}
                    Node::And(a, b) => {
                        // What is placed already goes first, so that its new neighbour lands beside it.
                        let swap = anchor[b.index()].is_some() && anchor[a.index()].is_none();
                        let ((first, second), floor) =
                            (if swap { (b, a) } else { (a, b) }, if edge.is_negated() { 0 } else { floor });
                        stack.extend([(second, Visit::Second(floor)), (first, Visit::Enter(floor))]);
                    }
                    Node::Latch { next, .. } if through(lit) => stack.push((next, Visit::Enter(0))),
                    _ => {}
                }
            }
        }
    }
    top.extend(list.members());
    top
}

/// Within one long conjunction, a new operand goes behind all earlier ones and not into their midst: behind this node.
enum Visit {
    Enter(usize),
    Second(usize),
    Finish,
}

/// A linked list over node indices, with the constant node as its head. Labels grow along it.
struct List {
    following: Vec<Option<Lit>>,
    label: Vec<u128>,
}

impl List {
    const GAP: u128 = 1 << 96;

    fn members(&self) -> Vec<Lit> {
        std::iter::successors(self.following[0], |lit| self.following[lit.index()]).collect()
    }

    fn later(&self, a: usize, b: usize) -> usize {
        if self.label[a] < self.label[b] { b } else { a }
    }

    fn insert(&mut self, lit: Lit, behind: usize) {
        let next = self.following[behind].replace(lit);
        let gap = next.map_or(List::GAP, |next| (self.label[next.index()] - self.label[behind]) / 2);
        (self.following[lit.index()], self.label[lit.index()]) = (next, self.label[behind] + gap);
        if gap == 0 {
            self.members().into_iter().zip(1..).for_each(|(lit, place)| self.label[lit.index()] = place * List::GAP);
        }
    }
}

/// Marks the nodes that no input influences. A latch for which `through` fails counts as an input.
pub fn clocks(circuit: &Circuit, through: impl Fn(Lit) -> bool) -> BitVec {
    independent(circuit, |leaf| matches!(circuit.node(leaf), Node::Input(_)) || !through(leaf))
}

/// Marks the nodes that no input or latch influences which `is_source`.
pub fn independent(circuit: &Circuit, is_source: impl Fn(Lit) -> bool) -> BitVec {
    let (mut readers, mut informed) = (vec![Vec::new(); circuit.nodes().len()], Vec::new());
    for (lit, node) in circuit.nodes().skip(1) {
        match node {
            Node::And(a, b) => [a, b].iter().for_each(|operand| readers[operand.index()].push(lit)),
            _ if is_source(lit) => informed.push(lit),
            Node::Latch { next, .. } => readers[next.index()].push(lit),
            Node::Input(_) | Node::False => {}
        }
    }
    let mut marks: BitVec = BitVec::repeat(true, readers.len());
    while let Some(lit) = informed.pop() {
        if marks.replace(lit.index(), false) {
            informed.extend(&readers[lit.index()]);
        }
    }
    marks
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
