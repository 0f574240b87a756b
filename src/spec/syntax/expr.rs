//! Expressions as written: formulas, integers and sets, with their places.

use std::rc::Rc;

use num_bigint::BigInt;

use crate::spec::error::Span;

pub type Name = Rc<str>;

/// Those of LTL come first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Operator {
    True,
    False,
    Not,
    And,
    Or,
    Xor,
    Implies,
    Iff,
    Next,
    Eventually,
    Always,
    Until,
    WeakUntil,
    Release,
    StrongRelease,
    Yesterday,
    Once,
    Historically,
    Since,
    /// `a T b` is `!(!a S !b)`.
    Triggered,
    Plus,
    Minus,
    Times,
    Divide,
    Modulo,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Member,
    Union,
    Intersection,
    Difference,
    Size,
    Min,
    Max,
    /// The width of a bus.
    SizeOf,
    /// Whether a formula has the shape of a pattern.
    Matches,
}

impl Operator {
    /// Whether it makes a formula of formulas.
    pub fn is_logical(self) -> bool {
        self <= Operator::Triggered
    }

    pub fn is_past(self) -> bool {
        (Operator::Yesterday..=Operator::Triggered).contains(&self)
    }

    pub fn is_comparison(self) -> bool {
        (Operator::Equal..=Operator::AtLeast).contains(&self)
    }

    /// Such an operator takes any number of operands, and has a big form.
    pub fn is_associative(self) -> bool {
        use Operator::*;
        matches!(self, And | Or | Xor | Plus | Times | Union | Intersection)
    }
}

pub struct Expr {
    pub kind: Kind,
    pub span: Span,
}

pub enum Kind {
    Number(i64),
    /// Past 64 bits.
    Large(Box<BigInt>),
    Name(Name),
    Apply(Operator, Vec<Expr>),
    /// A comparison that stands under a unary or big operator without parentheses.
    Bare(Box<Expr>),
    /// `a[i]`, `a[i : j]` or `d[i][j]`: each subscript has one bound or two.
    Index(Name, Vec<Vec<Expr>>),
    /// `X[k] f`, or `F[i : j] f` with two bounds.
    Bounded(Operator, Vec<Expr>, Box<Expr>),
    /// `&&[0 <= i < n] f`
    Big(Operator, Vec<Binder>, Box<Expr>),
    Call(Name, Vec<Expr>),
    Set(Vec<Expr>),
    /// `{first .. last}` or `{first, second .. last}`
    Progression(Vec<Expr>),
}

pub struct Binder {
    pub name: Name,
    pub domain: Domain,
}

pub enum Domain {
    /// The lower and the upper bound, each with whether it is left out.
    Between([(Expr, bool); 2]),
    Set(Expr),
}
