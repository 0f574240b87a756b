//! All that leaves the process: text, files and the exit status.

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, Once, PoisonError};

use clap::builder::styling::AnsiColor;

use crate::report::{Outcome, Summary, Verdict};
use crate::run::{Exhausted, Recorder};
use crate::{export, spec};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Exit {
    /// Realizable, correct, or simply done.
    Yes = 0,
    /// Unrealizable, or not correct.
    No = 1,
    Error = 2,
    Unknown = 3,
    Interrupted = 130,
}

/// Why a command ended without its result.
pub enum Error {
    /// The user can mend it.
    Input(String),
    /// Time, memory or methods ran out.
    Unknown(String),
}

impl From<String> for Error {
    fn from(message: String) -> Error {
        Error::Input(message)
    }
}

impl From<spec::Error> for Error {
    fn from(error: spec::Error) -> Error {
        Error::Input(error.to_string())
    }
}

impl From<Exhausted> for Error {
    fn from(reason: Exhausted) -> Error {
        Error::Unknown(reason.to_string())
    }
}

impl Error {
    pub fn report(self) -> Exit {
        match self {
            Error::Input(message) => {
                complain("error", AnsiColor::Red, message.trim_end());
                Exit::Error
            }
            Error::Unknown(reason) => {
                _ = print(unknown(reason, JSON.load(Ordering::Relaxed)));
                Exit::Unknown
            }
        }
    }
}

/// Whether UNKNOWN must be said in JSON.
pub(super) static JSON: AtomicBool = AtomicBool::new(false);
/// Whether standard output has had its answer.
pub(super) static ANSWERED: AtomicBool = AtomicBool::new(false);
/// Held while files are written, so that Ctrl-C waits for them.
static WRITING: Mutex<()> = Mutex::new(());

/// To be called first by a command with `--json`, so that even a run that is stopped prints one JSON object.
pub fn use_json(json: bool) {
    JSON.store(json, Ordering::Relaxed);
}

fn unknown(reason: String, as_json: bool) -> String {
    match as_json {
        true => json(&Summary::bare(&Outcome::stopped(reason), &Recorder::default())),
        false => format!("{}{reason}\n", headline(Verdict::Unknown).0),
    }
}

pub fn json(value: &impl serde::Serialize) -> String {
    serde_json::to_string_pretty(value).expect("all keys are strings") + "\n"
}

/// The first line of standard output, and the exit status that goes with it.
pub fn headline(verdict: Verdict) -> (String, Exit) {
    let (colour, exit) = match verdict {
        Verdict::Realizable => (AnsiColor::Green, Exit::Yes),
        Verdict::Unrealizable => (AnsiColor::Red, Exit::No),
        Verdict::Unknown => (AnsiColor::Yellow, Exit::Unknown),
    };
    (painted(&verdict.to_string(), colour, &io::stdout()) + "\n", exit)
}

fn painted(text: &str, colour: AnsiColor, stream: &impl IsTerminal) -> String {
    let refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
        || std::env::var_os("TERM").is_some_and(|name| name == "dumb");
    let style = colour.on_default().bold();
    if stream.is_terminal() && !refused { format!("{style}{text}{style:#}") } else { text.to_owned() }
}

/// Writes to standard output. A reader that has gone away, such as `head`, is no error.
pub fn print(text: impl AsRef<[u8]>) -> Result<(), Error> {
    let mut stdout = io::stdout().lock();
    ANSWERED.store(true, Ordering::Relaxed);
    match stdout.write_all(text.as_ref()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("cannot write to standard output: {error}").into())
        }
        _ => Ok(()),
    }
}

pub fn warn(message: &str) {
    complain("warning", AnsiColor::Yellow, message);
}

fn complain(kind: &str, colour: AnsiColor, message: &str) {
    _ = writeln!(io::stderr(), "{}: {message}", painted(kind, colour, &io::stderr()));
}

/// All of the files, each of them whole, or an error. None may be an input.
pub fn write_files(files: &[(PathBuf, Vec<u8>)]) -> Result<(), Error> {
    super::inputs::check_targets(files.iter().map(|(path, _)| path.as_path()))?;
    if !files.is_empty() {
        handle_interrupts();
    }
    let _writing = WRITING.lock().unwrap_or_else(PoisonError::into_inner);
    Ok(export::write_whole(files)?)
}

/// From now on Ctrl-C waits for the files that are being written. Until then it ends the process at once.
pub fn handle_interrupts() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| _ = ctrlc::set_handler(interrupt));
}

fn interrupt() {
    let _writing = WRITING.lock().unwrap_or_else(PoisonError::into_inner);
    let erase_progress = if io::stderr().is_terminal() { "\r\x1b[2K" } else { "" };
    _ = writeln!(io::stderr(), "{erase_progress}interrupted");
    std::process::exit(Exit::Interrupted as i32);
}
