//! Text to tokens.

use super::{Dialect, Operator};
use crate::collections::Map;
use crate::spec::error::{Result, Span, malformed};
use crate::spec::limits;

const PUNCTUATION: &str = "( ) [ ] { } , ; : . .. = | $ \u{304} \u{305} --BODY-- --END-- --ABORT--";
const LONGEST_SYMBOL: usize = "--ABORT--".len();

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Class {
    Word,
    Number,
    /// Its text includes the quotation marks.
    Quoted,
    Symbol,
    End,
}

#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub class: Class,
    pub text: &'a str,
    pub start: usize,
    pub operator: Option<Operator>,
}

impl Token<'_> {
    pub fn span(&self) -> Span {
        self.start..self.start + self.text.len()
    }

    /// The text without quotation marks and escapes.
    pub fn content(&self) -> String {
        let Class::Quoted = self.class else { return self.text.into() };
        let mut rest = self.text[1..self.text.len() - 1].chars();
        std::iter::from_fn(|| rest.next().and_then(|c| if c == '\\' { rest.next() } else { Some(c) })).collect()
    }
}

/// The last token is [`Class::End`].
pub fn tokens<'a>(text: &'a str, dialect: &Dialect) -> Result<Vec<Token<'a>>> {
    let mut known: Map<&str, Option<Operator>> = PUNCTUATION.split(' ').map(|symbol| (symbol, None)).collect();
    for (operator, spellings) in dialect.spellings.iter().copied().flatten() {
        known.extend(spellings.split(' ').map(|spelling| (spelling, Some(*operator))));
    }
    let in_name =
        |c: char| (c.is_alphanumeric() && !matches!(c, '〇' | 'Ⓧ')) || c == '_' || dialect.name_marks.contains(c);
    let (mut tokens, mut rest) = (Vec::new(), text);
    loop {
        rest = rest.trim_start();
        let start = text.len() - rest.len();
        let Some(first) = rest.chars().next() else {
            tokens.push(Token { class: Class::End, text: "", start, operator: None });
            return Ok(tokens);
        };
        let here = start..start + first.len_utf8();
        let run = |member: &dyn Fn(char) -> bool| rest.find(|c| !member(c)).unwrap_or(rest.len());
        let (class, length) = match first {
            '/' if dialect.comments.contains(&"//") && rest.starts_with("//") => (None, Some(run(&|c| c != '\n'))),
            '/' if dialect.comments.contains(&"/*") && rest.starts_with("/*") => (None, comment_length(rest)),
            '"' => (Some(Class::Quoted), quoted_length(rest)),
            '0'..='9' => (Some(Class::Number), Some(run(&|c| c.is_ascii_digit()))),
            '.' if dialect.liberties && rest[1..].starts_with(|c: char| c.is_alphabetic() || c == '_') => {
                (Some(Class::Word), Some(run(&in_name)))
            }
            _ if in_name(first) && !"-.'".contains(first) && !rest.starts_with("X[!]") => {
                (Some(Class::Word), Some(run(&in_name)))
            }
            _ => match (1..=LONGEST_SYMBOL).rfind(|end| rest.get(..*end).is_some_and(|s| known.contains_key(s))) {
                None => return malformed(&here, stray(first)),
                length => (Some(Class::Symbol), length),
            },
        };
        let Some(length) = length else { return malformed(&here, "this string or comment is never closed") };
        let piece;
        (piece, rest) = rest.split_at(length);
        let in_any_case = || (dialect.liberties && matches!(length, 4 | 5)).then(|| dialect.spelled(piece)).flatten();
        let operator = known.get(piece).copied().flatten().or_else(in_any_case);
        tokens.extend(class.map(|class| Token { class, text: piece, start, operator }));
        limits::TOKENS.check(tokens.len())?;
    }
}

fn stray(character: char) -> String {
    match character {
        '“' | '”' | '„' | '‘' | '’' => {
            format!("`{character}` is a typographic quotation mark; use a straight one")
        }
        '?' | '\u{fffd}' => format!("unexpected `{character}`: was an operator lost in saving? Save the file as UTF-8"),
        _ => format!("unexpected character `{}` (U+{:04X})", character.escape_debug(), u32::from(character)),
    }
}

/// Comments nest.
fn comment_length(text: &str) -> Option<usize> {
    let (mut depth, mut at) = (1, 2);
    while depth > 0 {
        (depth, at) = match text.as_bytes().get(at..at + 2)? {
            b"/*" => (depth + 1, at + 2),
            b"*/" => (depth - 1, at + 2),
            _ => (depth, at + 1),
        };
    }
    Some(at)
}

/// Of the string with which `text` begins, with its quotation marks.
pub fn quoted_length(text: &str) -> Option<usize> {
    let mut at = 1;
    loop {
        match text.as_bytes().get(at)? {
            b'"' => return Some(at + 1),
            b'\\' => at += 2,
            _ => at += 1,
        }
    }
}
