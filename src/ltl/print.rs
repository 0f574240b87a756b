//! Formulas as text, in the syntax that game files and Spot share.

use super::{Formula, Op, Signal};

/// Shared subformulas can make the text exponentially long, so it is cut here.
const LONGEST: usize = 1 << 20;

impl Formula {
    /// The formula with `F`, `G`, `W`, `->` and `<->` restored, and every binary operand in parentheses.
    pub fn show(&self, name: impl Fn(Signal) -> String) -> String {
        let mut text = String::new();
        let mut todo = vec![Piece::Formula(self.clone(), false)];
        while let Some(piece) = todo.pop() {
            match piece {
                _ if text.len() > LONGEST => return text + "…",
                Piece::Text(piece) => text += piece,
                Piece::Formula(f, nested) => match written(&f, &name) {
                    Written::Prefix(prefix, operand) => {
                        text += &prefix;
                        todo.extend(operand.map(|operand| Piece::Formula(operand, true)));
                    }
                    Written::Infix(symbol, operands) => {
                        text += if nested { "(" } else { "" };
                        todo.extend(nested.then_some(Piece::Text(")")));
                        let pieces = operands.into_iter().flat_map(|f| [Piece::Formula(f, true), Piece::Text(symbol)]);
                        todo.extend(pieces.rev().skip(1));
                    }
                },
            }
        }
        text
    }
}

enum Piece {
    Text(&'static str),
    /// With whether it is an operand.
    Formula(Formula, bool),
}

enum Written {
    Prefix(String, Option<Formula>),
    Infix(&'static str, Vec<Formula>),
}

fn written(f: &Formula, name: impl Fn(Signal) -> String) -> Written {
    let prefix = |symbol: &str, a: &Formula| Written::Prefix(symbol.into(), Some(a.clone()));
    let infix = |symbol, a: &Formula, b: &Formula| Written::Infix(symbol, vec![a.clone(), b.clone()]);
    let negative = |f: &Formula| matches!(f.op(), Op::Not(inner) if !matches!(inner.op(), Op::Xor(..)));
    match f.op() {
        Op::Const(value) => Written::Prefix(value.to_string(), None),
        Op::Atom(signal) => Written::Prefix(name(*signal), None),
        Op::Not(inner) => match inner.op() {
            Op::Xor(a, b) => infix(" <-> ", a, b),
            _ => prefix("!", inner),
        },
        Op::And(parts) => Written::Infix(" && ", parts.clone()),
        Op::Or(parts) if negative(&parts[0]) && !parts[1..].iter().any(negative) => {
            infix(" -> ", &!&parts[0], &Formula::any(parts[1..].iter().cloned()))
        }
        Op::Or(parts) => Written::Infix(" || ", parts.clone()),
        Op::Xor(a, b) => infix(" ^ ", a, b),
        Op::Next(steps @ ..=2, a) => prefix(&"X ".repeat(*steps as usize), a),
        Op::Next(steps, a) => prefix(&format!("X[{steps}] "), a),
        Op::Until(a, b) if a.as_const() == Some(true) => prefix("F ", b),
        Op::Until(a, b) => infix(" U ", a, b),
        Op::Release(a, b) if a.as_const() == Some(false) => prefix("G ", b),
        Op::Release(a, b) => match disjuncts(b).strip_suffix(disjuncts(a)) {
            Some(kept @ [_, ..]) => infix(" W ", &Formula::any(kept.iter().cloned()), a),
            _ => infix(" R ", a, b),
        },
    }
}

fn disjuncts(f: &Formula) -> &[Formula] {
    if let Op::Or(parts) = f.op() { parts } else { std::slice::from_ref(f) }
}
