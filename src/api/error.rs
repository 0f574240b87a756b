//! What can go wrong, and where.

use std::fmt;

use crate::run::Exhausted;
use crate::spec;

/// A game or a circuit that cannot be read, or a request that cannot be met. It displays as a message, with the file
/// and line where there are any.
///
/// ```
/// use inflow::{ErrorKind, Game};
///
/// let error = Game::from_toml("inputs = ['request']\nguarantees = ['F reqest']", &[]).unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::UnknownName);
/// assert_eq!(error.place().map(|place| (place.line, place.column)), Some((2, 18)));
/// ```
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    message: String,
    place: Option<Place>,
    display: String,
}

/// The kind of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file cannot be read or written.
    Io,
    /// A text does not follow its grammar.
    Syntax,
    /// A signal, parameter, key, process or method is not known.
    UnknownName,
    /// The input means nothing valid, such as a game with an output that no process writes.
    Invalid,
    /// The input, or the result, is past a documented limit on size.
    TooLarge,
    /// A circuit cannot be read, or does not fit the architecture.
    Circuit,
    /// Time or memory ran out, or the work was cancelled.
    Stopped,
}

/// A place in a text.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Place {
    /// The file's path, or a name in angle brackets for a text that came from no file.
    pub file: String,
    /// From 1.
    pub line: usize,
    /// From 1, in characters.
    pub column: usize,
}

impl Error {
    pub(super) fn new(kind: ErrorKind, message: impl Into<String>) -> Error {
        let message = message.into();
        Error(Box::new(Details { kind, display: message.clone(), message, place: None }))
    }

    pub(super) fn of_reading(error: spec::Error) -> Error {
        let kind = match error.kind() {
            spec::ErrorKind::Io => ErrorKind::Io,
            spec::ErrorKind::Syntax => ErrorKind::Syntax,
            spec::ErrorKind::UnknownName => ErrorKind::UnknownName,
            spec::ErrorKind::Invalid => ErrorKind::Invalid,
            spec::ErrorKind::TooLarge => ErrorKind::TooLarge,
        };
        let place = error.place().map(|(file, line, column)| Place { file: file.to_owned(), line, column });
        Error(Box::new(Details { kind, message: error.message().to_owned(), place, display: error.to_string() }))
    }

    pub(super) fn stopped(reason: Exhausted) -> Error {
        Error::new(ErrorKind::Stopped, reason.to_string())
    }

    /// What kind of thing is wrong.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// What is wrong, without the place and the quoted line.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Where it is wrong, if one place is to blame.
    pub fn place(&self) -> Option<&Place> {
        self.0.place.as_ref()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.display)
    }
}

impl std::error::Error for Error {}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}
