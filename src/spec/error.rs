//! What is wrong with a specification, and where.

use std::fmt;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

/// Byte offsets into a text.
pub(super) type Span = Range<usize>;

pub(super) type Result<T> = std::result::Result<T, Error>;

/// A specification that cannot be read. It displays as a message, then the file, the line and a caret.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    message: String,
    /// Its place in the text that is being read, until [`Error::in_file`] has put that into the message.
    span: Option<Span>,
    /// Whether that place has been moved from a string to its file.
    moved: bool,
    /// Where the definition is used in which the mistake shows.
    usage: Option<Span>,
    kind: ErrorKind,
    placed: Option<Placed>,
}

/// What [`Error::in_file`] has made of an error.
#[derive(Clone, Debug)]
struct Placed {
    bare_message: String,
    file: String,
    /// The line and the column, from 1.
    position: Option<(usize, usize)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    Io,
    Syntax,
    UnknownName,
    TooLarge,
    /// Any other.
    Invalid,
}

impl Error {
    pub(super) fn new(message: impl Into<String>) -> Error {
        let kind = ErrorKind::Invalid;
        Error(Box::new(Details { message: message.into(), span: None, moved: false, usage: None, kind, placed: None }))
    }

    /// Gives it a kind, unless it has a more exact one.
    pub(super) fn of_kind(mut self, kind: ErrorKind) -> Error {
        if self.0.kind == ErrorKind::Invalid {
            self.0.kind = kind;
        }
        self
    }

    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// Without the file and the quoted line.
    pub fn message(&self) -> &str {
        self.0.placed.as_ref().map_or(&self.0.message, |placed| &placed.bare_message)
    }

    /// The file, the line and the column.
    pub fn place(&self) -> Option<(&str, usize, usize)> {
        let Placed { file, position, .. } = self.0.placed.as_ref()?;
        position.map(|(line, column)| (file.as_str(), line, column))
    }

    /// `name` is no known `kind` of thing; suggests the nearest that is.
    pub(super) fn unknown<S: AsRef<str>>(kind: &str, name: &str, known: impl IntoIterator<Item = S>) -> Error {
        Error::new(match Error::nearest(name, known) {
            Some(nearest) => format!("unknown {kind} `{name}`; did you mean `{nearest}`?"),
            None => format!("unknown {kind} `{name}`"),
        })
        .of_kind(ErrorKind::UnknownName)
    }

    /// The one of `known` for which `name` is most likely a slip, if any is near enough.
    pub(super) fn nearest<S: AsRef<str>>(name: &str, known: impl IntoIterator<Item = S>) -> Option<String> {
        let lower: String = name.to_lowercase().chars().take(64).collect();
        let distance = |other: &str| strsim::osa_distance(&lower, &other.to_lowercase());
        let nearest = known.into_iter().map(|other| (distance(other.as_ref()), other.as_ref().to_owned())).min();
        nearest.filter(|(distance, _)| *distance <= lower.len() / 3 + 1).map(|(_, nearest)| nearest)
    }

    /// Gives it a place, unless it has a more exact one.
    pub(super) fn at(mut self, span: &Span) -> Error {
        self.0.span.get_or_insert_with(|| span.clone());
        self
    }

    pub(super) fn noting(mut self, context: &str) -> Error {
        self.0.message += &format!(" ({context})");
        self
    }

    /// If it comes from within another string, notes the place that led there.
    pub(super) fn used_at(mut self, span: &Span) -> Error {
        self.0.usage = self.0.moved.then(|| span.clone());
        self
    }

    /// Moves its place from a string to the file that quotes the string.
    pub(super) fn moved(mut self, place: impl FnOnce(Option<Span>) -> Span) -> Error {
        match std::mem::replace(&mut self.0.moved, true) {
            false => self.0.span = Some(place(self.0.span.take())),
            true => self.0.usage = self.0.usage.take().map(|usage| place(Some(usage))),
        }
        self
    }

    pub(super) fn in_file(self, name: &str, text: &str) -> Error {
        let Details { message, span, usage, kind, placed: None, .. } = *self.0 else { return self };
        let position = span.as_ref().map(|span| position(text.trim_end(), span.start));
        let placed = Some(Placed { bare_message: message.clone(), file: name.to_owned(), position });
        let message = match span {
            None => format!("{name}: {message}"),
            Some(span) => {
                let text = text.trim_end();
                let boundary = |at: usize| (0..=at.min(text.len())).rfind(|at| text.is_char_boundary(*at)).unwrap_or(0);
                let first_line = |span: Span| {
                    let start = boundary(span.start);
                    start..start + text[start..boundary(span.end).max(start)].lines().next().map_or(0, str::len)
                };
                let usage = usage.map(|usage| AnnotationKind::Context.span(first_line(usage)).label("used here"));
                let snippet =
                    Snippet::source(text).path(name).annotation(AnnotationKind::Primary.span(first_line(span)));
                let snippet = snippet.annotations(usage);
                Renderer::plain().render(&[Level::ERROR.no_name().primary_title(message).element(snippet)])
            }
        };
        Error(Box::new(Details { message, span: None, moved: true, usage: None, kind, placed }))
    }
}

/// The line and the column of a byte, from 1.
fn position(text: &str, offset: usize) -> (usize, usize) {
    let before = text.char_indices().take_while(|(at, _)| *at < offset);
    before.fold((1, 1), |(line, column), (_, c)| if c == '\n' { (line + 1, 1) } else { (line, column + 1) })
}

/// Fails with `message` at `span`.
pub(super) fn fail<T>(span: &Span, message: impl Into<String>) -> Result<T> {
    Err(Error::new(message).at(span))
}

/// Like [`fail`], for a text that does not follow its grammar.
pub(super) fn malformed<T>(span: &Span, message: impl Into<String>) -> Result<T> {
    fail(span, message).map_err(|error| error.of_kind(ErrorKind::Syntax))
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.message)
    }
}

impl std::error::Error for Error {}
