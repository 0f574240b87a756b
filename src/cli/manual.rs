//! `inflow completions` and `inflow man`, both made from the definition of the command line.

use clap::CommandFactory;
use clap_complete::Shell;

use super::output::{self, Error, Exit};

/// Print a completion script for a shell
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  source <(inflow completions bash)\n  inflow completions fish | source")]
pub struct Completions {
    shell: Shell,
}

/// Print the manual page
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  inflow man > inflow.1\n  inflow man solve | man -l -")]
pub struct Man {
    /// Print the page of this subcommand
    command: Option<String>,
}

pub fn completions<Cli: CommandFactory>(args: Completions) -> Result<Exit, Error> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "inflow", &mut script);
    output::print(script)?;
    Ok(Exit::Yes)
}

pub fn man<Cli: CommandFactory>(args: Man) -> Result<Exit, Error> {
    let (mut root, mut page) = (Cli::command().disable_help_subcommand(true), Vec::new());
    root.build();
    let command = match args.command {
        Some(name) => root.find_subcommand(&name).ok_or_else(|| format!("there is no subcommand `{name}`"))?.clone(),
        None => root,
    };
    clap_mangen::Man::new(command).render(&mut page).map_err(|error| error.to_string())?;
    output::print(page)?;
    Ok(Exit::Yes)
}
