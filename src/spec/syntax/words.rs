//! Words that are operators only in some places: chains such as `GF`, and the letters of the past operators.

use std::collections::BTreeSet;

use super::Operator::{self, *};
use super::dialect::Chains;
use super::{Class, Declared, Parser, Token};

impl Parser<'_> {
    /// Where an operand begins: makes the first letter of `GF` or `Ga` a token of its own.
    pub(super) fn split_chain(&mut self) {
        let Token { class: Class::Word, operator: None, text, .. } = self.peek() else { return };
        let is_unary = |letter: &str| {
            matches!(letter, "X" | "F" | "G") || (self.dialect.terms && matches!(letter, "Y" | "O" | "H"))
        };
        let Some((_, rest)) = text.split_at_checked(1).filter(|(letter, _)| is_unary(letter)) else { return };
        let is_name = || rest.starts_with(|c: char| c.is_alphabetic() || c == '_' || c == '.');
        let splits = match self.dialect.chains {
            Chains::Nothing => false,
            Chains::Operators => rest.split_inclusive(|_| true).all(is_unary) && self.begins_operand(1),
            Chains::OperatorsAndName => is_name(),
            Chains::OperatorsAndOperand => is_name() || matches!(rest, "0" | "1"),
        };
        if splits && !rest.is_empty() && (self.declared)(text) == Declared::No {
            self.split_letter();
        }
    }

    /// After an operand: Spot reads `a Ub` as `a U b`.
    pub(super) fn split_binary(&mut self) {
        if let Token { class: Class::Word, operator: None, text, .. } = self.peek()
            && self.dialect.chains == Chains::OperatorsAndName
            && text.starts_with(['U', 'W', 'R', 'M', 'V'])
        {
            self.split_letter();
        }
    }

    fn split_letter(&mut self) {
        let Some(Token { text, start, .. }) = self.ahead.pop() else { return };
        let (letter, rest) = text.split_at(1);
        let class = if rest.bytes().all(|byte| byte.is_ascii_digit()) { Class::Number } else { Class::Word };
        self.ahead.push(Token { class, text: rest, start: start + 1, operator: self.dialect.spelled(rest) });
        self.ahead.push(Token { class: Class::Symbol, text: letter, start, operator: self.dialect.spelled(letter) });
    }

    /// Whether a formula can begin `skipped` tokens on. A word before one is no parameter, whatever it is called.
    pub(super) fn begins_operand(&self, skipped: usize) -> bool {
        let token = self.peek_past(skipped);
        match token.operator {
            _ if token.class == Class::Word && (self.declared)(token.text) != Declared::No => true,
            None => {
                matches!(token.class, Class::Word | Class::Number | Class::Quoted) || matches!(token.text, "(" | "[")
            }
            Some(True | False) => true,
            Some(And | Or | Xor) => self.peek_past(skipped + 1).text == "[",
            Some(operator) => operator != Minus && self.dialect.level(operator, true).is_some(),
        }
    }

    /// Makes a name of each past operator's letter that stands anywhere as only a name can. For a format whose
    /// declarations may come after their uses.
    pub fn free_declared_letters(&mut self) {
        let is_past = |token: &Token<'_>| token.operator.is_some_and(Operator::is_past);
        let places = (0..self.ahead.len()).filter(|place| is_past(&self.peek_past(*place)));
        let names = places.filter(|place| self.stands_as_name(*place)).map(|place| self.peek_past(place).operator);
        let names: BTreeSet<Option<Operator>> = names.collect();
        self.ahead.iter_mut().filter(|token| names.contains(&token.operator)).for_each(|token| token.operator = None);
    }

    fn stands_as_name(&self, place: usize) -> bool {
        // What follows `H(x, y)` in a definition, or `O[n]` in a declaration.
        let after = |closing: &str| {
            let mut rest = (place + 2..self.ahead.len()).map(|later| (later, self.peek_past(later).text));
            let end =
                rest.find(|(_, text)| *text == closing || matches!(*text, ";" | "[") || (*text, closing) == ("(", ")"));
            end.filter(|(_, text)| *text == closing).map_or("", |(later, _)| self.peek_past(later + 1).text)
        };
        match self.peek_past(place + 1).text {
            "(" => after(")") == "=",
            "[" => matches!(after("]"), ";" | "}"),
            _ => !self.begins_operand(place + 1) && !self.peek_past(place + 1).operator.is_some_and(Operator::is_past),
        }
    }
}
