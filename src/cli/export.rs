//! `inflow export`.

use std::path::{Path, PathBuf};

use super::game::Game;
use super::output::{self, Error, Exit};
use super::{circuits, inputs, leftovers};
use crate::export::Format;
use crate::spec::Spec;

const EXAMPLES: &str = "\
Examples:
  inflow export game.toml out --format verilog,dot
  inflow export game.toml out -p n=8 --format aig --out binary";

/// Convert a folder of circuits into other formats
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    game: Game,
    /// The folder with one AIGER file for each process
    dir: Option<PathBuf>,
    /// The formats to write, separated by commas
    #[arg(long, value_delimiter = ',', required = true)]
    format: Vec<Format>,
    /// The folder to write into [default: DIR]
    #[arg(short, long, value_name = "FOLDER")]
    out: Option<PathBuf>,
}

pub fn run(mut args: Args) -> Result<Exit, Error> {
    let dir = args.game.folder(args.dir.take())?;
    let spec = args.game.read()?;
    let (netlist, mut warnings) = (circuits::read_netlist(&spec, &dir)?, Vec::new());
    let mut files = circuits::lay_out(&spec, &netlist, &args.format, args.out.as_ref().unwrap_or(&dir), &mut warnings);
    if files.is_empty() && !warnings.is_empty() {
        return Err(warnings.join("\n").into());
    }
    let mut old = leftovers::find(args.out.as_ref().unwrap_or(&dir), &files);
    old.retain(|old| files.iter().any(|(new, _)| new.extension() == old.extension()));
    warnings.extend(leftovers::warning(&old));
    let listing: String = files.iter().map(|(path, _)| format!("{}\n", path.display())).collect();
    // A circuit that was read from the folder is there in that format already.
    for (path, bytes) in files.extract_if(.., |(path, _)| is_read_circuit(&spec, &dir, path)) {
        if std::fs::read(&path).ok() != Some(bytes) {
            warnings
                .push(format!("{} is an input, so it is left as it is; --out names another folder", path.display()));
        }
    }
    output::write_files(&files)?;
    warnings.iter().for_each(|warning| output::warn(warning));
    output::print(listing)?;
    Ok(Exit::Yes)
}

fn is_read_circuit(spec: &Spec, folder: &Path, path: &Path) -> bool {
    let source = if folder.is_dir() { folder.join(path.file_name().unwrap_or_default()) } else { folder.into() };
    let is_of_game = spec.provenance.files.iter().any(|file| inputs::is_same_file(file, path));
    inputs::contains(path) && inputs::is_same_file(&source, path) && !is_of_game
}
