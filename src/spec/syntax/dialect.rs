//! How each format spells its operators, and how tightly they bind.

use Grouping::{Left, Prefix, Right};

use super::Operator::{self, *};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Grouping {
    Left,
    Right,
    Prefix,
}

/// What an undeclared word that begins with `X`, `F` or `G` may stand for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Chains {
    Nothing,
    /// `GF` is `G F`.
    Operators,
    /// Also, `GFa` is `G F a`.
    OperatorsAndName,
}

/// An operator, and its spellings with spaces between.
type Spellings = &'static [(Operator, &'static str)];

pub struct Dialect {
    pub spellings: &'static [Spellings],
    /// From loosest to tightest.
    pub levels: &'static [(Grouping, &'static [Operator])],
    /// What names may hold besides letters, digits and `_`.
    pub name_marks: &'static str,
    pub chains: Chains,
    /// Whether it has `//` and `/* */`.
    pub comments: bool,
    /// Whether it has `f(x)` and sets.
    pub functions: bool,
}

#[rustfmt::skip]
const PASTED: Spellings = &[
    (True, "⊤"), (False, "⊥"), (Not, "¬"), (And, "∧ ⋀"), (Or, "∨ ⋁"), (Xor, "⊕ ⊻"),
    (Implies, "→ ⟶ ⇒ ⟹"), (Iff, "↔ ⟷ ⇔ ⟺"), (Next, "○ ◯ 〇"), (Eventually, "◇ ◊ ⋄ ♢"), (Always, "□ ◻ ☐ ⬜"),
    (Minus, "− –"), (Times, "× ·"), (AtMost, "≤"), (AtLeast, "≥"), (Unequal, "≠"),
    (Member, "∈"), (Union, "∪"), (Intersection, "∩"),
];

#[rustfmt::skip]
const LTL: Spellings = &[
    (True, "true"), (False, "false"), (Not, "!"), (And, "&&"), (Or, "||"), (Implies, "->"), (Iff, "<->"),
    (Next, "X"), (Eventually, "F"), (Always, "G"), (Until, "U"), (WeakUntil, "W"), (Release, "R"),
];

const SHORT: Spellings = &[(And, "&"), (Or, "|"), (Xor, "^")];

const INTEGERS: Spellings =
    &[(Plus, "+"), (Minus, "-"), (Times, "*"), (Divide, "/"), (Modulo, "%"), (Less, "<"), (AtMost, "<=")];

#[rustfmt::skip]
const CLASSIC: Spellings = &[
    (True, "True TRUE"), (False, "False FALSE"), (Not, "~"), (And, "* /\\"), (Or, "+ \\/"), (Xor, "xor"),
    (Implies, "=> -->"), (Iff, "<=> <-->"), (Next, "() X[!]"), (Eventually, "<>"), (Always, "[]"),
    (Release, "V"), (StrongRelease, "M"),
];

#[rustfmt::skip]
const WORDY: Spellings = &[
    (True, "otherwise"), (Not, "NOT"), (And, "AND FORALL"), (Or, "OR EXISTS"), (Implies, "IMPLIES"), (Iff, "EQUIV"),
    (Plus, "PLUS SUM"), (Minus, "MINUS"), (Times, "MUL PROD"), (Divide, "DIV"), (Modulo, "MOD"),
    (Equal, "== EQ"), (Unequal, "!= /= NEQ"), (Less, "LE"), (AtMost, "LEQ"), (Greater, "> GE"), (AtLeast, ">= GEQ"),
    (Member, "<- IN ELEM"), (Union, "(+) CUP"), (Intersection, "(*) CAP"), (Difference, "(-) (\\) SETMINUS"),
    (Size, "SIZE"), (Min, "MIN"), (Max, "MAX"), (SizeOf, "SIZEOF"), (Matches, "~"), (Next, "X[!]"),
];

const UNARY: (Grouping, &[Operator]) = (Prefix, &[Not, Next, Eventually, Always]);
const TEMPORAL: &[Operator] = &[Until, WeakUntil, Release, StrongRelease];

pub const TOML: Dialect = Dialect {
    spellings: &[LTL, SHORT, INTEGERS, PASTED],
    levels: &[
        (Right, &[Implies, Iff]),
        (Left, &[Or]),
        (Left, &[Xor]),
        (Left, &[And]),
        (Right, TEMPORAL),
        UNARY,
        (Left, &[Equal, Less, AtMost]),
        (Left, &[Plus, Minus]),
        (Left, &[Times, Divide, Modulo]),
        (Prefix, &[Minus]),
    ],
    name_marks: "@'",
    chains: Chains::Operators,
    comments: false,
    functions: false,
};

pub const SPOT: Dialect = Dialect {
    spellings: &[LTL, SHORT, CLASSIC, PASTED, &[(Equal, "=")]],
    name_marks: "@'.",
    chains: Chains::OperatorsAndName,
    ..TOML
};

pub const BOSY: Dialect = Dialect {
    spellings: &[LTL, SHORT, CLASSIC, PASTED],
    levels: &[
        (Left, &[Iff]),
        (Left, &[Implies]),
        (Left, &[Or]),
        (Left, &[Xor]),
        (Left, &[And]),
        (Left, TEMPORAL),
        UNARY,
    ],
    chains: Chains::OperatorsAndName,
    ..TOML
};

pub const TLSF: Dialect = Dialect {
    spellings: &[LTL, INTEGERS, WORDY, PASTED],
    levels: &[
        (Left, &[Matches]),
        (Left, &[Release]),
        (Right, &[Until]),
        (Right, &[WeakUntil]),
        (Right, &[Implies, Iff]),
        (Left, &[Or]),
        (Left, &[Xor]),
        (Left, &[And]),
        UNARY,
        (Left, &[Member]),
        (Left, &[Equal, Unequal, Less, AtMost, Greater, AtLeast]),
        (Left, &[Union]),
        (Left, &[Intersection]),
        (Right, &[Difference]),
        (Left, &[Plus, Minus]),
        (Right, &[Divide, Modulo]),
        (Left, &[Times]),
        (Prefix, &[Minus, Size, Min, Max, SizeOf]),
    ],
    name_marks: "@'",
    chains: Chains::Nothing,
    comments: true,
    functions: true,
};

pub const HOA: Dialect = Dialect {
    spellings: &[&[(True, "t"), (False, "f"), (Not, "!"), (And, "&"), (Or, "|")], PASTED],
    levels: &[(Left, &[Or]), (Left, &[And]), (Prefix, &[Not])],
    name_marks: "@-.",
    ..TLSF
};

impl Dialect {
    /// The level of `operator` before an operand if `prefix`, and else between two.
    pub fn level(&self, operator: Operator, prefix: bool) -> Option<usize> {
        self.levels.iter().position(|(grouping, its)| (*grouping == Prefix) == prefix && its.contains(&operator))
    }

    /// How tightly the big form of `operator` binds: like `!` on formulas, and else like the operator itself.
    pub fn big_level(&self, operator: Operator) -> Option<usize> {
        match operator {
            And | Or | Xor => self.level(Not, true),
            Plus | Times => self.level(Minus, true),
            Union | Intersection => self.level(Plus, false),
            _ => None,
        }
    }
}
