//! `inflow profile`.

use std::path::PathBuf;

use super::arguments::{Limits, Reading};
use super::output::{Error, Exit};

/// Measure how time and memory grow with a parameter, or over a folder of games
#[derive(clap::Args)]
pub struct Args {
    /// The game, or a folder of games
    game: PathBuf,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    limits: Limits,
}

pub fn run(args: Args) -> Result<Exit, Error> {
    args.reading.read(&args.game)?;
    Err(Error::Unknown("no sweep was given".to_owned()))
}
