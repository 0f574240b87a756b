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
    /// Also, `G1` is `G true`.
    OperatorsAndOperand,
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
    /// What begins a comment: `//`, `/*`, or both.
    pub comments: &'static [&'static str],
    /// Whether it has `f(x)`.
    pub functions: bool,
    pub sets: bool,
    /// Whether buses are numbers, so that `X a == b` is `(X a) == b`.
    pub terms: bool,
    /// Whether it has Spot's liberties: `tRuE`, `.name`, `F[1 to inf]`, and the ends of a range in either order.
    pub liberties: bool,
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
    (True, "otherwise"), (Not, "NOT"), (And, "& AND FORALL"), (Or, "OR EXISTS"), (Implies, "IMPLIES"), (Iff, "EQUIV"),
    (Plus, "PLUS SUM"), (Minus, "MINUS"), (Times, "MUL PROD"), (Divide, "DIV"), (Modulo, "MOD"),
    (Equal, "EQ"), (Unequal, "/= NEQ"), (Less, "LE"), (AtMost, "LEQ"), (Greater, "GE"), (AtLeast, "GEQ"),
    (Member, "<- IN ELEM"), (Union, "(+) CUP"), (Intersection, "(*) CAP"), (Difference, "(-) (\\) SETMINUS"),
    (Size, "SIZE"), (Min, "MIN"), (Max, "MAX"), (SizeOf, "SIZEOF"), (Matches, "~"), (Next, "X[!]"), (Triggered, "T"),
];

const PAST: Spellings = &[(Yesterday, "Y"), (Once, "O"), (Historically, "H"), (Since, "S")];
const COMPARISONS: Spellings = &[(Equal, "=="), (Unequal, "!="), (Greater, ">"), (AtLeast, ">=")];

const UNARY: (Grouping, &[Operator]) = (Prefix, &[Not, Next, Eventually, Always, Yesterday, Once, Historically]);
const TEMPORAL: &[Operator] = &[Until, WeakUntil, Release, StrongRelease, Since];

pub const TOML: Dialect = Dialect {
    spellings: &[LTL, PAST, SHORT, INTEGERS, COMPARISONS, PASTED],
    levels: &[
        (Right, &[Implies, Iff]),
        (Left, &[Or]),
        (Left, &[Xor]),
        (Left, &[And]),
        (Right, TEMPORAL),
        UNARY,
        (Left, &[Equal, Unequal, Less, AtMost, Greater, AtLeast]),
        (Left, &[Plus, Minus]),
        (Left, &[Times, Divide, Modulo]),
        (Prefix, &[Minus]),
    ],
    name_marks: "@'",
    chains: Chains::Operators,
    comments: &[],
    functions: true,
    sets: false,
    terms: true,
    liberties: false,
};

pub const SPOT: Dialect = Dialect {
    spellings: &[LTL, SHORT, CLASSIC, PASTED, &[(Equal, "="), (And, "∩"), (Or, "∪"), (Next, "Ⓧ")]],
    levels: &[
        (Right, &[Implies, Iff]),
        (Left, &[Or]),
        (Left, &[Xor]),
        (Left, &[And]),
        (Right, TEMPORAL),
        UNARY,
        (Left, &[Equal]),
    ],
    name_marks: "@'.",
    chains: Chains::OperatorsAndName,
    comments: &["/*"],
    liberties: true,
    ..BOSY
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
    chains: Chains::OperatorsAndOperand,
    functions: false,
    terms: false,
    ..TOML
};

pub const TLSF: Dialect = Dialect {
    spellings: &[LTL, PAST, INTEGERS, COMPARISONS, WORDY, PASTED],
    levels: &[
        (Left, &[Matches]),
        (Left, &[Triggered]),
        (Right, &[Since]),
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
    comments: &["//", "/*"],
    functions: true,
    sets: true,
    terms: false,
    liberties: false,
};

pub const HOA: Dialect = Dialect {
    spellings: &[&[(True, "t"), (False, "f"), (Not, "!"), (And, "&"), (Or, "|")], PASTED],
    levels: &[(Left, &[Or]), (Left, &[And]), (Prefix, &[Not])],
    name_marks: "@-.",
    ..TLSF
};

impl Dialect {
    /// The operator that `word` spells.
    pub fn spelled(&self, word: &str) -> Option<Operator> {
        let constants = [(True, "true"), (False, "false")].into_iter();
        let constant = constants.filter(|_| self.liberties).find(|(_, name)| word.eq_ignore_ascii_case(name));
        let mut all = self.spellings.iter().copied().flatten().copied();
        constant
            .or_else(|| all.find(|(_, spellings)| spellings.split(' ').any(|its| its == word)))
            .map(|(operator, _)| operator)
    }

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
