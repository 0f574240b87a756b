//! The parser's view of the tokens: looking ahead, taking, and saying what was expected.

use super::lexer::tokens;
use super::{Class, Dialect, Name, Operator, Token};
use crate::spec::error::{Result, Span, malformed};

/// What a word has been declared as. A declared word is a name, even if it looks like an operator.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Declared {
    No,
    Single,
    Bus,
}

pub struct Parser<'a> {
    pub(super) dialect: &'static Dialect,
    pub(super) declared: &'a dyn Fn(&str) -> Declared,
    /// The next token is the last. The end is never taken.
    pub(super) ahead: Vec<Token<'a>>,
    /// Where the last token taken ends.
    pub(super) end: usize,
    pub(super) depth: usize,
    /// The last pair of parentheses that was closed.
    pub(super) group: Span,
    /// Whether a `|` would close `|set|`.
    pub(super) in_bars: bool,
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str, dialect: &'static Dialect) -> Result<Parser<'a>> {
        let mut ahead = tokens(text, dialect)?;
        ahead.reverse();
        Ok(Parser { dialect, declared: &|_| Declared::No, ahead, end: 0, depth: 0, group: 0..0, in_bars: false })
    }

    pub fn knowing(self, declared: &'a dyn Fn(&str) -> Declared) -> Parser<'a> {
        Parser { declared, ..self }
    }

    /// Applies `rule`, which must take all the text.
    pub fn whole<T>(mut self, what: &str, rule: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let result = rule(&mut self)?;
        match self.peek() {
            Token { class: Class::End, .. } => Ok(result),
            next @ Token { text: "=", .. } if self.dialect.terms => {
                malformed(&next.span(), "`==` compares two terms, not `=`")
            }
            next => malformed(&next.span(), format!("unexpected text after the {what}: `{}`", next.text)),
        }
    }

    pub fn mentions(&self, operator: Operator) -> bool {
        self.ahead.iter().any(|token| token.operator == Some(operator))
    }

    /// Drops all tokens up to the last that reads `text`, if there is one.
    pub fn skip_past_last(&mut self, text: &str) {
        if let Some(last) = self.ahead.iter().position(|token| token.text == text) {
            self.ahead.truncate(last);
        }
    }

    pub fn peek(&self) -> Token<'a> {
        self.peek_past(0)
    }

    pub fn peek_past(&self, skipped: usize) -> Token<'a> {
        self.ahead[self.ahead.len().saturating_sub(skipped + 1)]
    }

    pub fn take(&mut self) -> Token<'a> {
        let token = self.peek();
        self.ahead.truncate((self.ahead.len() - 1).max(1));
        self.end = token.span().end;
        token
    }

    /// From `start` to the last token taken.
    pub fn since(&self, start: usize) -> Span {
        start..self.end
    }

    pub fn accept(&mut self, text: &str) -> bool {
        self.peek().text == text && self.take().class != Class::End
    }

    pub fn expect(&mut self, text: &str) -> Result<()> {
        if self.accept(text) { Ok(()) } else { self.expected(&format!("`{text}`")) }
    }

    pub fn expected<T>(&self, what: &str) -> Result<T> {
        match self.peek() {
            end @ Token { class: Class::End, .. } => {
                malformed(&end.span(), format!("expected {what}, but the text ends"))
            }
            next @ Token { text: "=", .. } if self.dialect.terms => {
                malformed(&next.span(), "`==` compares two terms, not `=`")
            }
            next => malformed(&next.span(), format!("expected {what}, found `{}`", next.text)),
        }
    }

    pub fn take_a(&mut self, class: Class, what: &str) -> Result<Token<'a>> {
        if self.peek().class == class { Ok(self.take()) } else { self.expected(what) }
    }

    pub fn name(&mut self) -> Result<(Name, Span)> {
        self.take_a(Class::Word, "a name").map(|token| (token.text.into(), token.span()))
    }

    pub fn number(&mut self) -> Result<i64> {
        let token = self.take_a(Class::Number, "a number")?;
        token.text.parse().or_else(|_| malformed(&token.span(), "this number is past the limit of 64-bit integers"))
    }

    /// One or more `item`s with commas between.
    pub fn separated<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.accept(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// What `rule` reads, followed by `closing`.
    pub fn closed_by<T>(&mut self, closing: &str, rule: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let inner = rule(self)?;
        self.expect(closing).map(|()| inner)
    }
}
