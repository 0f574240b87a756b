//! Bundles every game under `games/` into the binary, for `inflow examples`.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn collect(folder: &Path, games: &mut Vec<PathBuf>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            collect(&path, games)?;
        } else if path.extension().is_some_and(|it| ["toml", "tlsf", "bosy", "hoa", "ehoa"].iter().any(|e| it == *e)) {
            games.push(path);
        }
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=games");
    let (root, mut games) = (Path::new(&env::var("CARGO_MANIFEST_DIR")?).join("games"), Vec::new());
    collect(&root, &mut games)?;
    games.sort();
    let mut table = String::new();
    for path in games {
        let name = path.strip_prefix(&root)?.to_string_lossy().replace('\\', "/");
        table += &format!("({name:?}, {:?}),\n", String::from_utf8_lossy(&fs::read(&path)?));
    }
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("games.rs"), format!("&[{table}]"))?)
}
