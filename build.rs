//! Bundles the games into the binary, and links the compiler's libraries into the command.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

fn main() -> Result<(), Box<dyn Error>> {
    let out = PathBuf::from(env::var("OUT_DIR")?);
    bundle_games(&out)?;
    link_statically(&out)?;
    Ok(())
}

/// Every game under `games/`, for `inflow examples`.
fn bundle_games(out: &Path) -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=games");
    let (root, mut games) = (Path::new(&env::var("CARGO_MANIFEST_DIR")?).join("games"), Vec::new());
    collect(&root, &mut games)?;
    games.sort();
    let mut table = String::new();
    for path in games {
        let name = path.strip_prefix(&root)?.to_string_lossy().replace('\\', "/");
        table += &format!("({name:?}, {:?}),\n", String::from_utf8_lossy(&fs::read(&path)?));
    }
    Ok(fs::write(out.join("games.rs"), format!("&[{table}]"))?)
}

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

/// Loading these libraries at each start takes longer than solving a small game. Programs that use the crate are not
/// affected, and without archives the shared libraries serve.
fn link_statically(out: &Path) -> io::Result<()> {
    println!("cargo::rerun-if-env-changed=CXX");
    if let [Some(cpp), Some(unwinder), Some(support)] = ["libstdc++.a", "libgcc_eh.a", "libgcc.a"].map(archive) {
        // The linker takes a library from the first folder that has it in any form, a script included.
        fs::write(out.join("libstdc++.a"), format!("INPUT({cpp:?})"))?;
        fs::write(out.join("libgcc_s.a"), format!("INPUT({unwinder:?} {support:?})"))?;
        println!("cargo::rustc-link-arg-bins=-L{}", out.display());
    }
    Ok(())
}

fn archive(name: &str) -> Option<PathBuf> {
    let target = env::var("TARGET").ok()?;
    if !target.ends_with("linux-gnu") || target != env::var("HOST").ok()? {
        return None;
    }
    let compiler = env::var("CXX").unwrap_or_else(|_| "c++".to_owned());
    let answer = Command::new(compiler).arg(format!("-print-file-name={name}")).output().ok()?;
    let path = PathBuf::from(String::from_utf8(answer.stdout).ok()?.trim());
    path.is_absolute().then_some(path)
}
