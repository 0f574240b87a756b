//! A model checker for tiny systems that shares nothing with the real one: Lichtenstein and Pnueli's, state by state.

use crate::circuit::{Circuit, Lit, Node};
use crate::collections::Map;
use crate::ltl::{Formula, Op};

/// The latches, and the set of subformulas that are true.
type State = (Vec<bool>, Vec<bool>);

/// Whether some run of `system`, whose inputs are the signals `0..inputs`, satisfies `formula`.
pub fn has_run(system: &Circuit, inputs: usize, formula: &Formula) -> bool {
    let closure = closure(formula);
    let at = |f: &Formula| closure.iter().position(|other| other == f).unwrap();
    let temporal: Vec<usize> = (0..closure.len())
        .filter(|i| matches!(closure[*i].op(), Op::Next(..) | Op::Until(..) | Op::Release(..)))
        .collect();
    // What each temporal subformula needs to know about the next step.
    let ahead = |i: usize| if let Op::Next(steps, a) = closure[i].op() { at(&a.next(steps - 1)) } else { i };
    let ahead: Vec<usize> = temporal.iter().map(|i| ahead(*i)).collect();
    let operands: Vec<Vec<usize>> = closure.iter().map(|f| f.op().operands().map(at).collect()).collect();
    // A step from these latches with this input and this guess of the future: the truths now, and the next latches.
    let step = |latches: &[bool], choice: usize| -> State {
        let (value, mut truths) = (evaluate(system, latches, choice), Vec::<bool>::new());
        for (i, f) in closure.iter().enumerate() {
            let later = temporal.binary_search(&i).is_ok_and(|place| choice >> (inputs + place) & 1 == 1);
            let of: Vec<bool> = operands[i].iter().map(|operand| truths[*operand]).collect();
            truths.push(match f.op() {
                Op::Const(value) => *value,
                Op::Atom(signal) => system.output(*signal).map_or(choice >> signal.0 & 1 == 1, &value),
                Op::Not(_) => !of[0],
                Op::And(_) => !of.contains(&false),
                Op::Or(_) => of.contains(&true),
                Op::Xor(..) => of[0] != of[1],
                Op::Next(..) => later,
                Op::Until(..) => of[1] || (of[0] && later),
                Op::Release(..) => of[1] && (of[0] || later),
            });
        }
        (system.latches().map(|(_, next, _)| value(next)).collect(), truths)
    };
    // A node is the latches and the guess that the last step made; the first node has made none.
    let mut nodes = vec![(system.latches().map(|(_, _, reset)| reset).collect::<Vec<_>>(), None)];
    let (mut edges, mut steps) = (Vec::new(), Map::default());
    let mut from = 0;
    while let Some((latches, guessed)) = nodes.get(from).cloned() {
        let all = || (0..1 << (inputs + temporal.len())).map(|choice| step(&latches, choice)).collect::<Vec<_>>();
        for (choice, (next, truths)) in steps.entry(latches.clone()).or_insert_with(all).iter().enumerate() {
            let right =
                |guess: usize| ahead.iter().enumerate().all(|(place, f)| truths[*f] == (guess >> place & 1 == 1));
            if guessed.map_or(truths[at(formula)], right) {
                let node = (next.clone(), Some(choice >> inputs));
                let to = nodes.iter().position(|other| *other == node).unwrap_or(nodes.len());
                nodes.extend((to == nodes.len()).then_some(node));
                edges.push((from, to, truths.clone()));
            }
        }
        from += 1;
    }
    let waits = |i: usize, truths: &[bool]| match closure[i].op() {
        Op::Until(..) => truths[i] && !truths[operands[i][1]],
        Op::Release(..) => !truths[i] && truths[operands[i][1]],
        _ => false,
    };
    let mut reaches = vec![vec![false; nodes.len()]; nodes.len()];
    edges.iter().for_each(|(from, to, _)| reaches[*from][*to] = true);
    for via in 0..nodes.len() {
        let further = reaches[via].clone();
        reaches
            .iter_mut()
            .filter(|row| row[via])
            .for_each(|row| row.iter_mut().zip(&further).for_each(|(a, b)| *a |= b));
    }
    (0..nodes.len()).filter(|node| reaches[*node][*node]).any(|node| {
        let inner = || edges.iter().filter(|(from, to, _)| reaches[node][*from] && reaches[*to][node]);
        temporal.iter().all(|i| inner().any(|(_, _, truths)| !waits(*i, truths)))
    })
}

/// The subformulas, operands first, with every `X[k]` taken apart into single steps.
pub fn closure(formula: &Formula) -> Vec<Formula> {
    let with_steps = |f: &Formula| match f.op() {
        Op::Next(steps, a) => (1..=*steps).map(|steps| a.next(steps)).collect(),
        _ => vec![f.clone()],
    };
    crate::collections::distinct(formula.subformulas().into_iter().flat_map(with_steps))
}

fn evaluate(system: &Circuit, latches: &[bool], letter: usize) -> impl Fn(Lit) -> bool + use<> {
    let (mut values, mut latches) = (Vec::<bool>::new(), latches.iter());
    for (_, node) in system.nodes() {
        values.push(match node {
            Node::False => false,
            Node::Input(signal) => letter >> signal.0 & 1 == 1,
            Node::Latch { .. } => *latches.next().unwrap(),
            Node::And(a, b) => values[a.index()] != a.is_negated() && values[b.index()] != b.is_negated(),
        });
    }
    move |lit| values[lit.index()] != lit.is_negated()
}
