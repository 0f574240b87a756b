//! Arguments that several subcommands share.

use std::time::Duration;

use crate::run::Budget;
use crate::spec;

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Reading the game")]
pub struct Reading {
    /// Override a parameter of the game
    #[arg(short = 'p', long = "parameter", value_name = "NAME=VALUE", value_parser = parameter)]
    pub parameters: Vec<(String, i64)>,
    /// The game's format, where the file's extension does not tell
    #[arg(long, value_name = "FORMAT")]
    pub from: Option<spec::Format>,
}

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Limits")]
pub struct Limits {
    /// Give up with UNKNOWN after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// Give up with UNKNOWN above this much resident memory, such as 512M or 2G [default: half of what is available]
    #[arg(long, value_name = "SIZE", value_parser = bytes)]
    pub memory: Option<u64>,
}

impl Limits {
    /// Starts the clock.
    pub fn budget(&self) -> Budget {
        Budget::new(self.timeout, self.memory)
    }
}

pub fn parameter(text: &str) -> Result<(String, i64), String> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE, such as n=8")?;
    Ok((name.trim().to_owned(), value.trim().parse().map_err(|_| format!("`{value}` is not a 64-bit integer"))?))
}

pub fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().ok().filter(|seconds: &f64| *seconds >= 0.0).ok_or("expected a number of seconds")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

/// Units are powers of 1024, and a bare number is in MiB.
pub fn bytes(text: &str) -> Result<u64, String> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let shift = match unit.to_ascii_uppercase().as_str() {
        "K" | "KB" | "KIB" => Some(10),
        "" | "M" | "MB" | "MIB" => Some(20),
        "G" | "GB" | "GIB" => Some(30),
        _ => None,
    };
    let number = number.trim().parse().ok().filter(|number: &f64| *number > 0.0);
    let (number, shift) = number.zip(shift).ok_or("expected a size, such as 512M or 2G")?;
    Ok((number * f64::from(1 << shift)) as u64)
}
