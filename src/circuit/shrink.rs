//! Removing what no output needs, and merging latches that always agree.

use super::{Circuit, Copier, Lit, Node};
use crate::collections::Map;

impl Circuit {
    /// An equivalent circuit without unused nodes, constant latches, or latches that are built alike.
    pub fn shrunk(&self) -> Circuit {
        let swept = self.rebuilt(&Map::default());
        let twins = swept.twin_latches();
        if twins.is_empty() { swept } else { swept.rebuilt(&twins).rebuilt(&Map::default()) }
    }

    /// The outputs' cones, with each key of `twins` replaced by its value. Nodes keep their order.
    fn rebuilt(&self, twins: &Map<Lit, Lit>) -> Circuit {
        let (mut result, mut copier, mut latches) = (Circuit::default(), Copier::default(), Vec::new());
        let roots = self.outputs.iter().map(|(_, lit)| *lit);
        for lit in self.cone(roots, |_| true) {
            let image = match (self.node(lit), twins.get(&lit)) {
                (_, Some(twin)) => copier.copy(self, &mut result, *twin),
                (Node::Latch { next, reset }, None) => {
                    latches.push((lit, next));
                    result.latch(reset)
                }
                _ => copier.copy(self, &mut result, lit),
            };
            copier.bind(lit, image);
        }
        for (latch, next) in latches {
            let (latch, next) = (copier.copy(self, &mut result, latch), copier.copy(self, &mut result, next));
            result.set_next(latch, next);
        }
        result.outputs =
            self.outputs.iter().map(|&(signal, lit)| (signal, copier.copy(self, &mut result, lit))).collect();
        result
    }

    /// Maps latches to an earlier latch or a constant that they always equal.
    ///
    /// It supposes that no latch ever leaves its reset value, then splits classes whose next-state functions do not
    /// hash alike under what is supposed. What remains holds at reset and is kept by every step.
    fn twin_latches(&self) -> Map<Lit, Lit> {
        let latches: Vec<_> = self.latches().collect();
        // For each latch, the class of "differs from its reset value"; class 0 is the constant false.
        let (mut classes, mut count) = (vec![0; latches.len()], 1);
        loop {
            let mut model = Circuit::default();
            let members: Vec<Lit> =
                (0..count).map(|class| if class == 0 { Lit::FALSE } else { model.latch(false) }).collect();
            let mut image = vec![Lit::FALSE; self.nodes().len()];
            for (&(latch, _, reset), &class) in latches.iter().zip(&classes) {
                image[latch.index()] = members[class].negated_if(reset);
            }
            let of = |image: &[Lit], lit: Lit| image[lit.index()].negated_if(lit.is_negated());
            for (lit, node) in self.nodes() {
                match node {
                    Node::Input(signal) => image[lit.index()] = model.input(signal),
                    Node::And(a, b) => image[lit.index()] = model.and(of(&image, a), of(&image, b)),
                    Node::False | Node::Latch { .. } => {}
                }
            }
            crate::run::spend(image.len() as u64);
            let mut refined: Map<(usize, Lit), usize> = Map::from_iter([((0, Lit::FALSE), 0)]);
            for (&(_, next, reset), class) in latches.iter().zip(&mut classes) {
                let fresh = refined.len();
                *class = *refined.entry((*class, of(&image, next).negated_if(reset))).or_insert(fresh);
            }
            if std::mem::replace(&mut count, refined.len()) == refined.len() {
                break;
            }
        }
        let mut first: Map<usize, Lit> = Map::from_iter([(0, Lit::FALSE)]);
        let twin = |(&(latch, _, reset), class): (&(Lit, Lit, bool), usize)| {
            let twin = first.entry(class).or_insert(latch.negated_if(reset)).negated_if(reset);
            (twin != latch).then_some((latch, twin))
        };
        latches.iter().zip(classes).filter_map(twin).collect()
    }
}
