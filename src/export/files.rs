//! Files that appear whole or not at all.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::{Builder, TempPath};

/// Writes every file under a temporary name, and renames them only when all are complete. An error names its file.
pub fn write_whole(files: &[(PathBuf, Vec<u8>)]) -> Result<(), String> {
    let failed = |path: &Path, error: io::Error| format!("cannot write {}: {}", path.display(), error.kind());
    let staged = files.iter().map(|(path, bytes)| stage(path, bytes).map_err(|error| failed(path, error)));
    for (draft, (path, bytes)) in staged.collect::<Result<Vec<_>, _>>()?.into_iter().zip(files) {
        let written = match draft {
            Some(draft) => draft.persist(path).map_err(io::Error::from),
            None => fs::write(path, bytes),
        };
        written.map_err(|error| failed(path, error))?;
    }
    Ok(())
}

/// `None` for a link, a pipe or a device, which must be written through and not replaced.
fn stage(path: &Path, bytes: &[u8]) -> io::Result<Option<TempPath>> {
    if path.is_dir() {
        return Err(io::ErrorKind::IsADirectory.into());
    }
    if path.symlink_metadata().is_ok_and(|existing| !existing.is_file()) {
        return Ok(None);
    }
    let folder = path.parent().unwrap_or(path);
    fs::create_dir_all(folder)?;
    // Unlike a plain temporary file, this one gets the user's usual permissions.
    let mut draft = Builder::new().prefix(".inflow").make_in(folder, |name| fs::File::create_new(name))?;
    draft.write_all(bytes)?;
    Ok(Some(draft.into_temp_path()))
}
