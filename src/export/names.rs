//! Distinct identifiers for a language that allows fewer names than a game does.

use crate::collections::Set;

pub struct Names {
    /// Turns any name into a legal one, and leaves a legal one alone.
    legal: fn(&str) -> String,
    taken: Set<String>,
}

impl Names {
    pub fn new(legal: fn(&str) -> String) -> Names {
        Names { legal, taken: Set::default() }
    }

    /// An identifier like `wanted` that no earlier call gave.
    pub fn fresh(&mut self, wanted: &str) -> String {
        let mut name = (self.legal)(wanted);
        while !self.taken.insert(name.clone()) {
            name.push('_');
        }
        name
    }

    /// One identifier for each name. Those that are legal as they stand choose first, so they stay as they are.
    pub fn all(&mut self, wanted: &[impl AsRef<str>]) -> Vec<String> {
        let mut order: Vec<usize> = (0..wanted.len()).collect();
        order.sort_by_cached_key(|&index| (self.legal)(wanted[index].as_ref()) != wanted[index].as_ref());
        let mut names = vec![String::new(); wanted.len()];
        order.into_iter().for_each(|index| names[index] = self.fresh(wanted[index].as_ref()));
        names
    }
}

/// `name` with `_` for each character that is not `allowed`.
pub fn restricted(name: &str, allowed: impl Fn(char) -> bool) -> String {
    let kept: String = name.chars().map(|c| if allowed(c) { c } else { '_' }).collect();
    if kept.is_empty() { "_".to_owned() } else { kept }
}

/// Whether `name` is an identifier as in C, and not among the space-separated `keywords`.
pub fn is_plain(name: &str, keywords: &str) -> bool {
    name.starts_with(|c: char| !c.is_ascii_digit())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
        && !keywords.split(' ').any(|keyword| keyword == name)
}

/// A string literal, as DOT and HOA write it.
pub fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}
