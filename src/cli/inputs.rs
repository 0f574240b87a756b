//! The files that this command reads. No output may replace one.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use crate::collections::Map;

static INPUTS: Mutex<Vec<(Identity, PathBuf)>> = Mutex::new(Vec::new());

/// The same for all names of one file, links included.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Identity {
    #[cfg(unix)]
    Inode(u64, u64),
    Path(PathBuf),
}

/// `None` for a terminal, a pipe or a device, which writing does not destroy.
fn identity(path: &Path) -> Option<Identity> {
    let path = resolved(path);
    match path.metadata() {
        Ok(found) if !found.is_file() => None,
        #[cfg(unix)]
        Ok(found) => {
            use std::os::unix::fs::MetadataExt;
            Some(Identity::Inode(found.dev(), found.ino()))
        }
        _ => Some(Identity::Path(path)),
    }
}

/// Where `path` will lead once its missing folders have been created: `new/../game.toml` is `game.toml`.
fn resolved(path: &Path) -> PathBuf {
    if path.exists() {
        return path.canonicalize().unwrap_or_else(|_| path.into());
    }
    let mut place = Path::new(".").canonicalize().unwrap_or_default();
    for part in path.components() {
        match part {
            std::path::Component::ParentDir => _ = place.pop(),
            _ => place.push(part),
        }
        place = place.canonicalize().unwrap_or(place);
    }
    place
}

/// Takes note that the command reads `path`. Standard input, `-`, may be a file too.
pub fn note(path: &Path) {
    let file = if path == Path::new("-") { Path::new("/dev/stdin") } else { path };
    let entry = identity(file).filter(|_| file.exists()).map(|identity| (identity, path.to_owned()));
    INPUTS.lock().unwrap_or_else(PoisonError::into_inner).extend(entry);
}

pub fn contains(path: &Path) -> bool {
    check_targets([path]).is_err()
}

pub fn is_same_file(a: &Path, b: &Path) -> bool {
    identity(a).is_some_and(|a| Some(a) == identity(b))
}

/// An error if writing all these files would destroy an input, or one of them.
pub fn check_targets<'a>(targets: impl IntoIterator<Item = &'a Path>) -> Result<(), String> {
    let inputs: Map<Identity, PathBuf> =
        INPUTS.lock().unwrap_or_else(PoisonError::into_inner).iter().cloned().collect();
    let mut taken = Map::default();
    for target in targets {
        let Some(identity) = identity(target) else { continue };
        if let Some(input) = inputs.get(&identity) {
            let alias = if input == target { String::new() } else { format!(", {}", input.display()) };
            return Err(format!("refusing to overwrite {}: it is an input of this command{alias}", target.display()));
        }
        if let Some(earlier) = taken.insert(identity, target) {
            return Err(format!("two outputs would be the same file: {} and {}", earlier.display(), target.display()));
        }
    }
    Ok(())
}
