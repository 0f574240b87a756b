//! Typed access to a TOML document that keeps the place of every key and string.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::syntax_error;
use crate::spec::error::{Error, Result, Span, fail};
use crate::spec::source::Quoted;

pub fn parse(text: &str) -> Result<Spanned<DeValue<'_>>> {
    let table =
        DeTable::parse(text).map_err(|error| syntax_error(text, error.span().unwrap_or(0..0), error.message()))?;
    Ok(Spanned::new(table.span(), DeValue::Table(table.into_inner())))
}

#[derive(Clone, Copy)]
pub struct Node<'a> {
    pub file: &'a str,
    pub value: &'a Spanned<DeValue<'a>>,
}

impl<'a> Node<'a> {
    fn is_not<T>(&self, wanted: &str) -> Result<T> {
        fail(&self.value.span(), format!("expected {wanted}, found {}", self.value.get_ref().type_str()))
    }

    fn quoted(&self, text: &'a str, span: Span) -> Quoted<'a> {
        Quoted { text, offset: span.start, around: self.file.get(span).unwrap_or_default() }
    }

    pub fn get(&self, key: &str) -> Option<Node<'a>> {
        self.value.get_ref().get(key).map(|value| Node { value, ..*self })
    }

    /// The keys and values of a table, in the order of the file.
    pub fn entries(&self) -> Result<Vec<(Quoted<'a>, Node<'a>)>> {
        let Some(table) = self.value.get_ref().as_table() else { return self.is_not("a table") };
        let mut entries: Vec<_> = table
            .iter()
            .map(|(key, value)| (self.quoted(key.get_ref(), key.span()), Node { value, ..*self }))
            .collect();
        entries.sort_by_key(|(key, _)| key.offset);
        Ok(entries)
    }

    /// The entries of the table under `key`, if there is one.
    pub fn table(&self, key: &str) -> Result<Vec<(Quoted<'a>, Node<'a>)>> {
        self.get(key).map_or(Ok(Vec::new()), |table| table.entries())
    }

    pub fn check_keys(&self, known: &[&str]) -> Result<()> {
        let check = |key: &str| if known.contains(&key) { Ok(()) } else { Err(Error::unknown("key", key, known)) };
        self.entries()?.iter().try_for_each(|(key, _)| key.read(check))
    }

    pub fn integer(&self) -> Result<i64> {
        let Some(digits) = self.value.get_ref().as_integer() else { return self.is_not("an integer") };
        let number = i64::from_str_radix(digits.as_str(), digits.radix());
        number.or_else(|_| fail(&self.value.span(), "this number is past the limit of 64-bit integers"))
    }

    pub fn as_string(&self) -> Result<Quoted<'a>> {
        let text = self.value.get_ref().as_str();
        text.map_or_else(|| self.is_not("a string"), |text| Ok(self.quoted(text, self.value.span())))
    }

    pub fn string(&self, key: &str) -> Result<Option<Quoted<'a>>> {
        self.get(key).map(|node| node.as_string()).transpose()
    }

    /// The list under `key`, if there is one.
    pub fn strings(&self, key: &str) -> Result<Vec<Quoted<'a>>> {
        let Some(node) = self.get(key) else { return Ok(Vec::new()) };
        let Some(list) = node.value.get_ref().as_array() else { return node.is_not("a list of strings") };
        list.iter().map(|value| Node { value, ..*self }.as_string()).collect()
    }
}
