//! The command line: one file for each subcommand, and what they share.

mod allocator;
mod arguments;
mod check;
mod circuits;
mod examples;
mod explain;
mod export;
mod game;
mod inputs;
mod leftovers;
mod ltlsynt;
mod manual;
mod output;
mod profile;
mod refutations;
mod simulate;
mod solve;
mod starts;
mod watchdog;

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Parser, Subcommand};

pub use allocator::Allocator;
use output::Error;

use crate::run;

const SHORT_RUN: Duration = Duration::from_millis(20);

const EXAMPLES: &str = "\
Examples:
  inflow examples send-all > game.toml
  inflow solve game.toml -p n=8 --out out
  inflow check game.toml out -p n=8
  inflow simulate game.toml out -p n=8 --seed 1

Exit status:
  0  realizable, or correct
  1  unrealizable, or not correct
  2  error
  3  unknown: out of time, memory or methods";

/// Distributed reactive synthesis, guided by information flow
///
/// A game says which process sees which signals, and what each must guarantee in
/// LTL. Inflow works out what each process has to learn, invents the protocol on
/// the wires, and writes one model-checked circuit per process, or proves that
/// none exists.
#[derive(Parser)]
#[command(name = "inflow", version, verbatim_doc_comment, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

// Building the arguments of all subcommands would take as long as a small game. So their summaries are repeated here.
#[derive(Subcommand)]
#[command(defer = true)]
enum Command {
    /// Find one model-checked circuit per process, or prove that none exists
    Solve(solve::Args),
    /// Model-check circuits against a game, or check a proof that it has no solution
    Check(check::Args),
    /// Say what each process must learn, from whom, and what each wire carries
    Explain(explain::Args),
    /// Run circuits on given or random inputs, or against an environment, and show the waveform
    Simulate(simulate::Args),
    /// Convert a folder of circuits into other formats
    Export(export::Args),
    /// Measure how time and memory grow with a parameter, or over a folder of games
    Profile(profile::Args),
    /// List the bundled games, or print one
    Examples(examples::Args),
    /// Print a completion script for a shell
    Completions(manual::Completions),
    /// Print the manual page
    Man(manual::Man),
}

/// Runs the command and ends the process, without waiting for engines that are still unwinding.
pub fn main() {
    main_with(None, std::env::args_os().collect());
}

/// Like [`main`], within another program. `script` starts this command again, where the running program does not.
pub(crate) fn main_with(script: Option<PathBuf>, arguments: Vec<OsString>) {
    allocator::prepare();
    let invocation = Invocation { script, arguments };
    let on_its_thread = invocation.clone();
    // Reading, printing and dropping formulas all recurse, so even the command itself needs a deep stack.
    let command = run::start(|| execute(on_its_thread));
    // The handler takes a thread, which a short run is better off without. But another program's handler must go at once.
    if invocation.script.is_none() {
        std::thread::sleep(SHORT_RUN);
    }
    output::handle_interrupts();
    match command {
        Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        Err(_) => execute(invocation),
    }
}

#[derive(Clone)]
struct Invocation {
    script: Option<PathBuf>,
    arguments: Vec<OsString>,
}

fn execute(Invocation { script, arguments }: Invocation) {
    let command = Cli::parse_from(arguments).command;
    let result = match command {
        Command::Solve(args) => solve::run(args),
        Command::Check(args) => check::run(args),
        Command::Explain(args) => explain::run(args),
        Command::Simulate(args) => simulate::run(args),
        Command::Export(args) => export::run(args),
        Command::Profile(args) => profile::run(args, script),
        Command::Examples(args) => examples::run(args),
        Command::Completions(args) => manual::completions::<Cli>(args),
        Command::Man(args) => manual::man::<Cli>(args),
    };
    std::process::exit(result.unwrap_or_else(Error::report) as i32);
}
