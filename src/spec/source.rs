//! Text as people save it, and strings within it.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::error::{Error, ErrorKind, Result, Span};
use super::{Origin, limits};

/// The name and the content of a file, or of standard input if `path` is `-`.
pub fn load(path: &Path) -> Result<(String, Vec<u8>)> {
    let mut bytes = Vec::new();
    let most = limits::FILE_SIZE.most as u64 + 1;
    let (name, outcome) = match path.to_string_lossy() {
        name if name == "-" => ("<stdin>".into(), std::io::stdin().take(most).read_to_end(&mut bytes)),
        name => (name, File::open(path).and_then(|file| file.take(most).read_to_end(&mut bytes))),
    };
    outcome.map_err(|cause| Error::new(format!("cannot read {name}: {cause}")).of_kind(ErrorKind::Io))?;
    limits::FILE_SIZE.check(bytes.len()).map_err(|error| error.in_file(&name, ""))?;
    Ok((name.into(), bytes))
}

/// A decoded file.
pub struct Source {
    pub name: Arc<str>,
    pub text: String,
    line_starts: OnceLock<Vec<usize>>,
}

impl Source {
    pub fn new(name: &str, text: &str) -> Source {
        Source { name: name.into(), text: plain(text), line_starts: OnceLock::new() }
    }

    pub fn decode(name: &str, bytes: &[u8]) -> Result<Source> {
        let text = decode(bytes).map_err(|error| error.in_file(name, ""))?;
        Ok(Source { name: name.into(), text, line_starts: OnceLock::new() })
    }

    pub fn load(path: &Path) -> Result<Source> {
        load(path).and_then(|(name, bytes)| Source::decode(&name, &bytes))
    }

    /// The origin of a formula that reads `text`, and starts at this offset.
    pub fn origin(&self, offset: usize, text: &str) -> Origin {
        let after_breaks = || self.text.match_indices('\n').map(|(at, _)| at + 1);
        let starts = self.line_starts.get_or_init(|| std::iter::once(0).chain(after_breaks()).collect());
        let line = starts.partition_point(|start| *start <= offset);
        let column = self.text.get(starts[line - 1]..offset).map_or(0, |before| before.chars().count()) + 1;
        let text = Vec::from_iter(text.trim().lines().map(str::trim)).join(" ");
        Origin { file: self.name.clone(), line, column, text: text.into(), is_translated: false }
    }

    /// Places in this file those of `warnings` that have no file yet.
    pub fn place(&self, warnings: &mut Vec<Error>) {
        *warnings = warnings.drain(..).map(|warning| warning.in_file(&self.name, &self.text)).collect();
        warnings.dedup_by_key(|warning| warning.to_string());
    }

    /// Runs a reader on the text, and places its error in this file.
    pub fn read<T>(&self, reader: impl FnOnce(&str) -> Result<T>) -> Result<T> {
        let result = match self.text.trim() {
            "" => Err(Error::new("the input is empty")),
            text => limits::FILE_SIZE.check(text.len()).and_then(|()| reader(&self.text)),
        };
        result.map_err(|error| error.in_file(&self.name, &self.text))
    }
}

/// With one kind of line end and of space, and no invisible marks.
fn plain(text: &str) -> String {
    let plain = |c| match c {
        '\r' => Some('\n'),
        '\u{a0}' | '\u{2009}' | '\u{202f}' => Some(' '),
        '\u{200b}' | '\u{feff}' => None,
        _ => Some(c),
    };
    text.trim_end_matches('\u{1a}').replace("\r\n", "\n").chars().filter_map(plain).collect()
}

/// The text in `bytes`, whose lines then end in `\n`.
/// Without a byte-order mark, UTF-16 shows in the zero bytes of its ASCII. What is not UTF-8 is Windows-1252.
pub fn decode(bytes: &[u8]) -> Result<String> {
    let zeros = |offset| bytes.iter().skip(offset).step_by(2).filter(|byte| **byte == 0).count();
    let unmarked = [(UTF_16LE, 1), (UTF_16BE, 0)].into_iter().find(|(_, offset)| zeros(*offset) > bytes.len() / 4);
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or((unmarked.map_or(UTF_8, |(encoding, _)| encoding), 0));
    let legacy = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    let text: String = match encoding == UTF_8 {
        true => bytes[mark..].utf8_chunks().flat_map(|chunk| [chunk.valid().into(), legacy(chunk.invalid())]).collect(),
        false => encoding.decode_without_bom_handling(&bytes[mark..]).0.into(),
    };
    match text.contains('\0') {
        true => Err(Error::new("this is binary data, or text in UTF-32; save it as UTF-8")),
        false => Ok(plain(&text)),
    }
}

/// A string of a TOML or JSON file, with the stretch of the file in which it is written.
#[derive(Clone, Copy)]
pub struct Quoted<'a> {
    pub text: &'a str,
    pub around: &'a str,
    pub offset: usize,
}

/// A [`Quoted`] that outlives its file.
pub struct Quotation {
    text: String,
    around: String,
    offset: usize,
}

impl Quotation {
    pub fn quoted(&self) -> Quoted<'_> {
        Quoted { text: &self.text, around: &self.around, offset: self.offset }
    }
}

impl Quoted<'_> {
    pub fn quotation(&self) -> Quotation {
        Quotation { text: self.text.into(), around: self.around.into(), offset: self.offset }
    }

    /// Runs a reader on the string, and places its error in the file.
    pub fn read<T>(&self, reader: impl FnOnce(&str) -> Result<T>) -> Result<T> {
        reader(self.text).map_err(|error| self.holding(error))
    }

    /// Moves an error about the string to its place in the file.
    pub fn holding(&self, error: Error) -> Error {
        error.moved(|span| self.place(span.unwrap_or(0..self.text.len())))
    }

    pub fn origin(&self, source: &Source) -> Origin {
        source.origin(self.offset, self.text)
    }

    /// A string with escapes is not in the file as it stands. Its characters are then looked for one by one, and if
    /// that fails its place is the whole stretch.
    fn place(&self, span: Span) -> Span {
        let quoted = self.around.find(&format!("\"{}\"", self.text)).map(|quote| quote + 1);
        let exact = quoted.or_else(|| self.around.find(self.text)).map(|start| start + span.start..start + span.end);
        let scattered = || {
            let mut written = self.around.char_indices();
            let places = self.text.char_indices().map(|(at, c)| Some((at, written.find(|(_, its)| *its == c)?.0)));
            let mut within = places.collect::<Option<Vec<_>>>()?.into_iter().filter(|(at, _)| span.contains(at));
            let first = within.next()?.1;
            Some(first..within.next_back().map_or(first, |(_, last)| last) + 1)
        };
        let place = exact.or_else(scattered).unwrap_or(0..self.around.len());
        self.offset + place.start..self.offset + place.end
    }
}
