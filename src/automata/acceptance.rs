//! Emerson-Lei conditions over the literals of a circuit.

use std::ops::Not;

use crate::circuit::{Circuit, Lit};
use crate::collections::distinct;
use crate::run;

/// Which runs of a circuit are accepted. The literals of the three weak kinds read latches only.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Acceptance {
    /// Always true. Once false, the literal is false for ever.
    Stays(Lit),
    /// Eventually true. Once true, the literal is true for ever.
    Reaches(Lit),
    /// True in the end. The literal changes finitely often.
    Settles(Lit),
    /// True infinitely often.
    Inf(Lit),
    /// True finitely often.
    Fin(Lit),
    And(Vec<Acceptance>),
    Or(Vec<Acceptance>),
}

use Acceptance::{And, Fin, Inf, Or, Reaches, Settles, Stays};

impl Acceptance {
    pub fn constant(value: bool) -> Acceptance {
        if value { And(Vec::new()) } else { Or(Vec::new()) }
    }

    pub fn as_const(&self) -> Option<bool> {
        match self {
            And(parts) | Or(parts) => parts.is_empty().then_some(matches!(self, And(_))),
            Fin(lit) => lit.is_const().then_some(*lit == Lit::FALSE),
            Stays(lit) | Reaches(lit) | Settles(lit) | Inf(lit) => lit.is_const().then_some(*lit == Lit::TRUE),
        }
    }

    pub fn all(parts: impl IntoIterator<Item = Acceptance>) -> Acceptance {
        Acceptance::join(true, parts)
    }

    pub fn any(parts: impl IntoIterator<Item = Acceptance>) -> Acceptance {
        Acceptance::join(false, parts)
    }

    /// The conjunction or disjunction, flattened and without constants or repeats.
    pub fn join(conjunction: bool, parts: impl IntoIterator<Item = Acceptance>) -> Acceptance {
        let mut flat = Vec::new();
        for part in parts {
            match (part.as_const(), part, conjunction) {
                (Some(value), ..) if value != conjunction => return Acceptance::constant(value),
                (Some(_), ..) => {}
                (_, And(inner), true) | (_, Or(inner), false) => flat.extend(inner),
                (_, part, _) => flat.push(part),
            }
        }
        run::spend(4 * flat.len() as u64);
        let mut flat = distinct(flat);
        match conjunction {
            _ if flat.len() == 1 => flat.remove(0),
            true => And(flat),
            false => Or(flat),
        }
    }

    /// The literal, unless this is `And` or `Or`.
    pub fn lit(&self) -> Option<Lit> {
        match self {
            Stays(lit) | Reaches(lit) | Settles(lit) | Inf(lit) | Fin(lit) => Some(*lit),
            And(_) | Or(_) => None,
        }
    }

    /// The conditions at the leaves, left to right.
    pub fn atoms(&self) -> Vec<&Acceptance> {
        match self {
            And(parts) | Or(parts) => parts.iter().flat_map(Acceptance::atoms).collect(),
            _ => vec![self],
        }
    }

    pub fn lits(&self) -> Vec<Lit> {
        self.atoms().into_iter().filter_map(Acceptance::lit).collect()
    }

    /// The same Boolean combination of other atoms.
    pub fn map_atoms(&self, change: &mut impl FnMut(&Acceptance) -> Acceptance) -> Acceptance {
        match self {
            And(parts) | Or(parts) => {
                Acceptance::join(matches!(self, And(_)), parts.iter().map(|part| part.map_atoms(change)))
            }
            _ => change(self),
        }
    }

    /// The same condition over other literals, such as their copies in another circuit.
    pub fn map_lits(&self, mut change: impl FnMut(Lit) -> Lit) -> Acceptance {
        self.map_atoms(&mut |atom| match atom {
            Stays(lit) => Stays(change(*lit)),
            Reaches(lit) => Reaches(change(*lit)),
            Settles(lit) => Settles(change(*lit)),
            Inf(lit) => Inf(change(*lit)),
            Fin(lit) => Fin(change(*lit)),
            And(_) | Or(_) => atom.clone(),
        })
    }

    /// For a condition without `Inf` and `Fin`: a predicate on states that settles, on true iff the run is accepted.
    pub fn limit(&self, circuit: &mut Circuit) -> Option<Lit> {
        match self {
            Stays(lit) | Reaches(lit) | Settles(lit) => Some(*lit),
            Inf(_) | Fin(_) => None,
            And(parts) | Or(parts) => {
                let limits = parts.iter().map(|part| part.limit(circuit)).collect::<Option<Vec<_>>>()?;
                Some(if matches!(self, And(_)) { circuit.all(limits) } else { circuit.any(limits) })
            }
        }
    }
}

impl Not for &Acceptance {
    type Output = Acceptance;

    fn not(self) -> Acceptance {
        match self {
            Stays(lit) => Reaches(!*lit),
            Reaches(lit) => Stays(!*lit),
            Settles(lit) => Settles(!*lit),
            Inf(lit) => Fin(*lit),
            Fin(lit) => Inf(*lit),
            And(parts) => Or(parts.iter().map(Not::not).collect()),
            Or(parts) => And(parts.iter().map(Not::not).collect()),
        }
    }
}

impl Not for Acceptance {
    type Output = Acceptance;

    fn not(self) -> Acceptance {
        !&self
    }
}
