//! Bundles the games into the binary, and links the command statically.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

/// Each library that the command is linked with, and the archives that replace it.
const LIBRARIES: [(&str, &[&str]); 8] = [
    ("stdc++", &["libstdc++.a"]),
    ("gcc_s", &["libgcc_eh.a", "libgcc.a"]),
    ("c", &["libc.a", "libgcc_eh.a", "libgcc.a"]),
    ("m", &["libm.a"]),
    ("dl", &["libdl.a"]),
    ("pthread", &["libpthread.a"]),
    ("rt", &["librt.a"]),
    ("util", &["libutil.a"]),
];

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

/// Loading the shared libraries at each start takes longer than solving a small game. Programs that use the crate are
/// not affected. Where an archive is missing, or `INFLOW_DYNAMIC` is set, the shared libraries serve.
fn link_statically(out: &Path) -> io::Result<()> {
    println!("cargo::rerun-if-env-changed=CXX");
    println!("cargo::rerun-if-env-changed=INFLOW_DYNAMIC");
    let scripts: Option<Vec<String>> = LIBRARIES.iter().map(|(_, archives)| script(archives)).collect();
    let is_wanted = env::var_os("INFLOW_DYNAMIC").is_none();
    let Some(scripts) = scripts.filter(|_| is_wanted) else { return Ok(()) };
    // The linker takes a library from the first folder that has it in any form, a script included.
    for ((library, _), script) in LIBRARIES.iter().zip(scripts) {
        fs::write(out.join(format!("lib{library}.a")), script)?;
    }
    link_with(out, &[&format!("-L{}", out.display()), "-static-pie"])?;
    // Linux caches a file that the linker has written through a mapping in small pieces, which are slow to map again.
    link_with(out, &["-Wl,--no-mmap-output-file"])
}

/// Passes these arguments to the linker, if an empty program links with them and runs.
fn link_with(out: &Path, arguments: &[&str]) -> io::Result<()> {
    let (source, program) = (out.join("probe.rs"), out.join("probe"));
    fs::write(&source, "fn main() {}")?;
    let mut rustc = Command::new(env::var_os("RUSTC").unwrap_or("rustc".into()));
    rustc.arg(&source).arg("-o").arg(&program);
    rustc.args(env::var("CARGO_ENCODED_RUSTFLAGS").unwrap_or_default().split_terminator('\x1f'));
    rustc.args(env::var("RUSTC_LINKER").map(|linker| format!("-Clinker={linker}")));
    rustc.args(arguments.iter().map(|argument| format!("-Clink-arg={argument}")));
    let succeeds = |command: &mut Command| command.output().is_ok_and(|output| output.status.success());
    if succeeds(&mut rustc) && succeeds(&mut Command::new(program)) {
        arguments.iter().for_each(|argument| println!("cargo::rustc-link-arg-bins={argument}"));
    }
    Ok(())
}

/// A linker script that stands for these archives.
fn script(archives: &[&str]) -> Option<String> {
    let paths: Option<Vec<String>> = archives.iter().map(|name| Some(format!("{:?}", archive(name)?))).collect();
    Some(format!("GROUP({})", paths?.join(" ")))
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
