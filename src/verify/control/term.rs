//! What a gate computes in one case of a step, as far as that is simple.

use super::sums::{Sum, Sums};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Term {
    Sum(Sum),
    /// A function of two sums that is no sum. Bit `x + 2 y` of the table is its value at `x` and `y`.
    Pair([Sum; 2], u8),
    Other,
}

const FIRST: u8 = 0b1010;
const SECOND: u8 = 0b1100;
const ALL: u8 = 0b1111;

impl Term {
    pub const FALSE: Term = Term::Sum(Sum::FALSE);
    pub const TRUE: Term = Term::Sum(Sum::TRUE);

    pub fn negated_if(self, negate: bool) -> Term {
        match self {
            Term::Sum(sum) => Term::Sum(sum.negated_if(negate)),
            Term::Pair(operands, table) if negate => Term::Pair(operands, table ^ ALL),
            _ => self,
        }
    }

    pub fn and(self, other: Term, sums: &mut Sums) -> Term {
        let operands = match (self, other) {
            (Term::FALSE, _) | (_, Term::FALSE) => return Term::FALSE,
            (Term::TRUE, term) | (term, Term::TRUE) => return term,
            (Term::Pair(operands, _), _) | (_, Term::Pair(operands, _)) => operands,
            (Term::Sum(a), Term::Sum(b)) => [a.min(b), a.max(b)].map(Sum::positive),
            _ => return Term::Other,
        };
        let (Some(left), Some(right)) = (self.table(operands), other.table(operands)) else { return Term::Other };
        let table = left & right;
        let is_negated = table & 1 == 1;
        let sum = match if is_negated { table ^ ALL } else { table } {
            0 => Sum::FALSE,
            FIRST => operands[0],
            SECOND => operands[1],
            both if both == FIRST ^ SECOND => sums.add(operands[0], operands[1]),
            _ => return Term::Pair(operands, table),
        };
        Term::Sum(sum.negated_if(is_negated))
    }

    fn table(self, operands: [Sum; 2]) -> Option<u8> {
        match self {
            Term::Sum(sum) => {
                let place = operands.iter().position(|operand| *operand == sum.positive())?;
                Some([FIRST, SECOND][place] ^ if sum.is_negated() { ALL } else { 0 })
            }
            Term::Pair(its, table) => (its == operands).then_some(table),
            Term::Other => None,
        }
    }
}
