//! One bit of information about the run so far.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use crate::circuit::{Circuit, Copier, Lit};
use crate::collections::Map;
use crate::ltl::{Formula, Op, Signal};

/// A function of some signals' values up to now, as a circuit. Facts that are built alike are equal, and travel once.
#[derive(Clone)]
pub struct Fact(Arc<Inner>);

struct Inner {
    circuit: Circuit,
    lit: Lit,
    meaning: Option<Formula>,
    hash: u64,
}

impl Fact {
    /// `meaning` is for people: the formula that the fact vouches for.
    pub fn new(source: &Circuit, lit: Lit, meaning: Option<Formula>) -> Fact {
        let mut circuit = Circuit::default();
        let lit = Copier::default().copy(source, &mut circuit, lit);
        let hash = rustc_hash::FxBuildHasher.hash_one((lit, circuit.nodes().collect::<Vec<_>>()));
        Fact(Arc::new(Inner { circuit, lit, meaning, hash }))
    }

    /// The fact that `build` computes in an empty circuit.
    pub fn built(meaning: Option<Formula>, build: impl FnOnce(&mut Circuit) -> Lit) -> Fact {
        let mut circuit = Circuit::default();
        let lit = build(&mut circuit);
        Fact::new(&circuit, lit, meaning)
    }

    pub fn circuit(&self) -> &Circuit {
        &self.0.circuit
    }

    pub fn lit(&self) -> Lit {
        self.0.lit
    }

    pub fn meaning(&self) -> Option<&Formula> {
        self.0.meaning.as_ref()
    }

    pub fn signals(&self) -> Vec<Signal> {
        self.circuit().inputs().map(|(signal, _)| signal).collect()
    }

    /// Computes the fact in `target`, from that circuit's inputs.
    pub fn computed_in(&self, target: &mut Circuit) -> Lit {
        Copier::default().copy(self.circuit(), target, self.lit())
    }

    pub fn renamed(&self, image: impl Fn(Signal) -> Signal) -> Fact {
        let meaning = self.meaning().map(|meaning| meaning.substitute(|signal| Some(Formula::atom(image(signal)))));
        Fact::built(meaning, |circuit| {
            let mut copier = Copier::default();
            self.circuit().inputs().for_each(|(signal, lit)| copier.bind(lit, circuit.input(image(signal))));
            copier.copy(self.circuit(), circuit, self.lit())
        })
    }

    /// Gives a flag that is the only one about some operands of this fact's `&&` or `||` those as its meaning.
    pub fn explain_parts(&self, parts: Vec<Fact>) -> Vec<Fact> {
        let Some(meaning) = self.meaning().map(Formula::negation_normal_form) else { return parts };
        let conjunction = matches!(meaning.op(), Op::And(_));
        let operands: Vec<_> =
            meaning.junction_operands(conjunction).iter().map(|operand| (operand, operand.signals())).collect();
        let explained = |part: &Fact| {
            let signals = part.signals();
            let about: Vec<_> =
                operands.iter().filter(|(_, its)| its.iter().any(|signal| signals.contains(signal))).collect();
            let is_alone = parts
                .iter()
                .all(|other| other == part || other.signals().iter().all(|signal| !signals.contains(signal)));
            let is_whole = about.iter().all(|(_, its)| its.iter().all(|signal| signals.contains(signal)));
            let meaning = (is_alone && is_whole)
                .then(|| Formula::join(conjunction, about.iter().map(|(operand, _)| (*operand).clone())));
            Fact::new(part.circuit(), part.lit(), meaning)
        };
        parts.iter().map(explained).collect()
    }

    /// The fact over signals `0, 1, ..`, in the order of [`Fact::signals`].
    pub fn canonical(&self) -> Fact {
        let number: Map<Signal, u32> = self.signals().into_iter().zip(0..).collect();
        Fact::new(self.circuit(), self.lit(), None).renamed(|signal| Signal(number[&signal]))
    }
}

impl PartialEq for Fact {
    fn eq(&self, other: &Fact) -> bool {
        self.0.hash == other.0.hash && self.lit() == other.lit() && self.circuit().nodes().eq(other.circuit().nodes())
    }
}

impl Eq for Fact {}

impl Hash for Fact {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}
