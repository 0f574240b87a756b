//! Which runs to make, and the command line of each.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::time::Duration;
use std::{fs, io};

use clap::ValueEnum;

use crate::collections::distinct;
use crate::engine::Engine;
use crate::spec::{Format, included_files, is_safety_game};

const MOST_VALUES: usize = 10_000;

/// The values of one parameter, in ascending order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sweep {
    pub name: String,
    pub values: Vec<i64>,
}

impl FromStr for Sweep {
    type Err = String;

    fn from_str(text: &str) -> Result<Sweep, String> {
        let usage = "expected a sweep such as n=8,32,128 or n=1..1024 (doubling) or n=1..1000x10 or n=50..500+50";
        let (name, items) = text.split_once('=').filter(|(name, _)| !name.trim().is_empty()).ok_or(usage)?;
        let mut values = items.split(',').map(stretch).collect::<Option<Vec<_>>>().ok_or(usage)?.concat();
        if values.len() > MOST_VALUES {
            return Err(format!("this is past the limit of {MOST_VALUES} values in a sweep"));
        }
        values.sort_unstable();
        values.dedup();
        Ok(Sweep { name: name.trim().to_owned(), values })
    }
}

/// A number, or a range with both its ends.
fn stretch(text: &str) -> Option<Vec<i64>> {
    let number = |text: &str| text.trim().parse::<i64>().ok();
    let Some((first, rest)) = text.split_once("..") else { return Some(vec![number(text)?]) };
    let (last, factor, step) = match (rest.split_once(['x', '*']), rest.split_once('+')) {
        (Some((last, factor)), _) => (last, number(factor).filter(|factor| *factor > 1)?, 0),
        (_, Some((last, step))) => (last, 1, number(step).filter(|step| *step > 0)?),
        _ => (rest, 2, 0),
    };
    let (first, last) = (number(first)?, number(last)?);
    let next = |value: &i64| Some(value.checked_mul(factor)?.checked_add(step)?.max(value.checked_add(1)?));
    let before = std::iter::successors(Some(first), next).take_while(|value| *value < last);
    (first <= last).then(|| before.take(MOST_VALUES).chain([last]).collect())
}

pub struct Game {
    /// Its path within the folder in which it was found, or else as it was given.
    pub name: String,
    pub path: PathBuf,
    /// Of the file's content, so that an edited game is measured anew.
    digest: u64,
    /// The TLSF file and the given circuits that it names.
    pub included: Vec<PathBuf>,
    /// Of their content, if there are any. It is kept within a record, as older records have none in their names.
    pub included_digest: Option<String>,
}

impl Game {
    /// The file `path`, or the games in that folder and below: all, or those of `format`. None is in `results`.
    pub fn find(path: &Path, format: Option<Format>, results: &Path) -> Result<Vec<Game>, String> {
        let failed = |path: &Path, error: io::Error| format!("cannot read {}: {}", path.display(), error.kind());
        let results = results.canonicalize().ok();
        let (mut games, mut todo) = (Vec::new(), vec![path.to_owned()]);
        while let Some(next) = todo.pop() {
            let wanted = Format::of_path(&next).is_some_and(|its| format.is_none_or(|format| format == its));
            if next.is_dir() && (next == path || !(next.is_symlink() || next.canonicalize().ok() == results)) {
                let entries = fs::read_dir(&next).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
                todo.append(&mut entries.map_err(|error| failed(&next, error))?);
            } else if next.is_file() && (wanted || next == path) {
                let name = next.strip_prefix(path).ok().filter(|_| next != path).unwrap_or(path).display().to_string();
                let bytes = fs::read(&next).map_err(|error| failed(&next, error))?;
                // Most AIGER files in a folder are circuits, not games.
                let is_circuit = Format::of_path(&next) == Some(Format::Aiger) && !is_safety_game(&bytes);
                if is_circuit && next != path {
                    continue;
                }
                let included = included_files(&next, &bytes);
                // Reading a pipe could block, and would take its text from the run.
                let files = included.iter().filter(|file| file.is_file());
                let contents = files.flat_map(|file| fs::read(file).unwrap_or_default());
                let included_digest =
                    (!included.is_empty()).then(|| format!("{:016x}", digest(&Vec::from_iter(contents))));
                let path = std::path::absolute(&next).unwrap_or(next);
                games.push(Game { name, digest: digest(&bytes), path, included, included_digest });
            }
        }
        games.sort_by(|a, b| a.name.cmp(&b.name));
        match games.is_empty() {
            true => Err(format!("{} is neither a game's file nor a folder with games", path.display())),
            false => Ok(games),
        }
    }
}

/// FNV-1a, which unlike the library's hashers is the same in every build.
fn digest(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0xcbf2_9ce4_8422_2325, |hash, byte| (hash ^ u64::from(*byte)).wrapping_mul(0x100_0000_01b3))
}

/// What all runs share.
pub struct Settings {
    pub parameters: Vec<(String, i64)>,
    pub format: Option<Format>,
    pub timeout: Duration,
    pub memory: Option<u64>,
}

pub struct Run<'a> {
    pub game: &'a Game,
    pub engine: String,
    pub parameters: BTreeMap<String, i64>,
    pub settings: &'a Settings,
}

/// By game, then engine, then value.
pub fn plan<'a>(games: &'a [Game], engines: &[Engine], sweep: Option<&Sweep>, settings: &'a Settings) -> Vec<Run<'a>> {
    let swept = |sweep: &Sweep| sweep.values.iter().map(|value| Some((sweep.name.clone(), *value))).collect();
    let values: Vec<_> = sweep.map_or(vec![None], swept);
    let mut runs = Vec::new();
    for game in games {
        for engine in distinct(engines.iter().map(spelled)) {
            for value in &values {
                let parameters = settings.parameters.iter().chain(value).cloned().collect();
                runs.push(Run { game, engine: engine.clone(), parameters, settings });
            }
        }
    }
    runs
}

fn spelled(value: &impl ValueEnum) -> String {
    value.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

impl Run<'_> {
    /// What follows the game on the command line of `solve` and of `profile`.
    pub fn options(&self) -> Vec<String> {
        let Settings { format, timeout, memory, .. } = self.settings;
        let mut options: Vec<_> = self.parameters.iter().map(|(name, value)| format!("-p{name}={value}")).collect();
        options.extend([format!("--engine={}", self.engine), format!("--timeout={}", timeout.as_secs_f64())]);
        options.extend(memory.map(|bytes| format!("--memory={}K", bytes.div_ceil(1024))));
        options.extend(format.map(|format| format!("--from={}", spelled(&format))));
        options
    }

    /// Where its record is kept. The name does not depend on where the game is, so machines can pool their records.
    pub fn record_path(&self, folder: &Path) -> PathBuf {
        let file = self.game.path.file_name().unwrap_or_default().to_string_lossy();
        let key = format!("{} {file} {} {}", env!("CARGO_PKG_VERSION"), self.game.digest, self.options().join(" "));
        folder.join("runs").join(format!("{:016x}.run", digest(key.as_bytes())))
    }

    /// One line for a POSIX shell that makes this run and keeps its record in `folder`.
    pub fn command_line(&self, program: &Path, folder: &Path) -> Result<String, String> {
        let start = [program, "profile".as_ref(), &self.game.path, "--record-only".as_ref(), "--out".as_ref(), folder];
        let words = start.into_iter().map(OsString::from).chain(self.options().into_iter().map(OsString::from));
        let quoted = |word: OsString| match word.to_str() {
            Some(word) if word.chars().all(|c| c.is_alphanumeric() || "/._-=+".contains(c)) => Ok(word.to_owned()),
            Some(word) if !word.contains('\n') => Ok(format!("'{}'", word.replace('\'', r"'\''"))),
            _ => Err(format!("{word:?} cannot be written on one line of text")),
        };
        Ok(words.map(quoted).collect::<Result<Vec<_>, _>>()?.join(" ") + "\n")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sweeps_are_lists_and_ranges_with_both_ends() {
        let values = |text: &str| text.parse::<Sweep>().map(|sweep| sweep.values).ok();
        assert_eq!(values("n=0..10"), Some(vec![0, 1, 2, 4, 8, 10]));
        assert_eq!(values("n = 7, 1..100x10, 10"), Some(vec![1, 7, 10, 100]));
        assert_eq!(values("n=-5..5+5"), Some(vec![-5, 0, 5]));
        assert_eq!(values("n=9223372036854775807..9223372036854775807+1"), Some(vec![i64::MAX]));
        for wrong in ["n", "=1", "n=", "n=3..1", "n=1..9x1", "n=1..9+0", "n=1..", "n=1..99999999999+1"] {
            assert_eq!(values(wrong), None, "{wrong}");
        }
    }
}
