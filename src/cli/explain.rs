//! `inflow explain`.

use std::path::PathBuf;

use super::arguments::{Limits, Reading};
use super::output::{self, Error, Exit};
use super::watchdog::watch;

/// Say what each process must learn, and from whom
#[derive(clap::Args)]
pub struct Args {
    /// The game; - for standard input
    game: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    limits: Limits,
}

pub fn run(args: Args) -> Result<Exit, Error> {
    output::use_json(args.json);
    let text = watch(&args.limits.budget(), move || {
        let spec = args.reading.read(&args.game)?;
        Ok(spec.processes.iter().map(|process| format!("{}\n", process.name)).collect::<String>())
    })?;
    output::print(text)?;
    Ok(Exit::Yes)
}
