//! The files of earlier runs in an output folder. They stay, but nobody may take them for new ones.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

use super::inputs;
use crate::collections::{Set, shortened};

/// Lists the old circuits of a folder, and exists only while there are any.
const RECORD: &str = ".inflow-outdated";
/// Of the files that `solve --out` may write.
const EXTENSIONS: &[&str] = &["aag", "aig", "v", "smv", "hoa", "dot", "cnf"];
const MOST_NAMED: usize = 24;

/// How a circuit relates to the last `solve` into its folder.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Age {
    Current,
    /// That run found no circuit of this name.
    Earlier,
    /// That run found another circuit, and wrote it in other formats.
    Superseded,
}

/// Changes when the user edits or touches a file, which is then theirs.
type Stamp = (u64, SystemTime);

#[derive(Default, Serialize, Deserialize)]
pub struct Record(BTreeMap<String, (Age, Stamp)>);

fn stamp(path: &Path) -> Option<Stamp> {
    let found = path.metadata().ok()?;
    Some((found.len(), found.modified().ok()?))
}

fn name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

impl Record {
    pub fn of(folder: &Path) -> Record {
        fs::read(folder.join(RECORD)).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok()).unwrap_or_default()
    }

    pub fn age(&self, path: &Path) -> Age {
        let entry = self.0.get(&name(path)).filter(|(_, recorded)| Some(*recorded) == stamp(path));
        entry.map_or(Age::Current, |(age, _)| *age)
    }
}

/// The files in `folder` that could pass for results of this run, though it neither reads nor writes them.
pub fn find(folder: &Path, written: &[(PathBuf, Vec<u8>)]) -> Vec<PathBuf> {
    let written: Set<&Path> = written.iter().map(|(path, _)| path.as_path()).collect();
    let is_of_a_proof = |path: &Path| path.file_stem().is_some_and(|stem| stem == "refutation");
    let looks_like_a_result = |path: &Path| {
        is_of_a_proof(path) || path.extension().is_some_and(|its| EXTENSIONS.iter().any(|ours| its == *ours))
    };
    let mut found: Vec<PathBuf> =
        fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect();
    found.retain(|path| looks_like_a_result(path) && !written.contains(path.as_path()) && !inputs::contains(path));
    found.sort();
    found
}

pub fn warning(paths: &[PathBuf]) -> Option<String> {
    let names = shortened(paths.iter().map(|path| path.display().to_string()).collect(), MOST_NAMED).join(", ");
    (!paths.is_empty()).then(|| format!("not written by this run, so perhaps left from an earlier one: {names}"))
}

/// Marks the old circuits among `leftovers` for later commands. `fresh` is what this run would have put in a file.
pub fn record(folder: &Path, leftovers: &[PathBuf], fresh: impl Fn(&str) -> Option<Vec<u8>>) {
    let before = Record::of(folder);
    let mut record = Record::default();
    for path in leftovers.iter().filter(|path| path.extension().is_some_and(|its| its == "aag" || its == "aig")) {
        let age = match fresh(&name(path)) {
            Some(bytes) if fs::read(path).is_ok_and(|old| old == bytes) => continue,
            Some(_) => Age::Superseded,
            None => before.age(path).max(Age::Earlier),
        };
        record.0.extend(stamp(path).map(|stamp| (name(path), (age, stamp))));
    }
    // The warning has been given, so a folder that takes no record is no reason to lose the answer.
    match serde_json::to_vec(&record) {
        Ok(bytes) if !record.0.is_empty() => _ = super::output::write_files(&[(folder.join(RECORD), bytes)]),
        _ => _ = fs::remove_file(folder.join(RECORD)),
    }
}
