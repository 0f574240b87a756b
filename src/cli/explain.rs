//! `inflow explain`.

use super::arguments::Limits;
use super::game::Game;
use super::output::{self, Error, Exit};
use super::watchdog::watch;
use crate::collections::shortened;
use crate::explain::{self, Automaton, Explanation};
use crate::spec::Spec;

const EXAMPLES: &str = "\
Examples:
  inflow explain game.toml -p n=128
  inflow explain game.toml --json
  inflow explain game.toml --process receiver --hoa lambda";

/// Say what each process must learn, from whom, and what each wire carries
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    game: Game,
    /// Explain this process only
    #[arg(long, value_name = "NAME")]
    process: Option<String>,
    /// Print one of the process's automata in HOA; `x` is a signal of the left trace, `x'` of the right one
    #[arg(long, value_name = "AUTOMATON", requires = "process", conflicts_with = "json")]
    hoa: Option<Automaton>,
    /// Allow about a second for each question, where the default leaves hard ones undecided
    #[arg(long, conflicts_with = "hoa")]
    thorough: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    limits: Limits,
}

pub fn run(args: Args) -> Result<Exit, Error> {
    output::use_json(args.json);
    let text = watch(&args.limits.budget(), move || {
        let spec = args.game.read()?;
        let process = args.process.map(|name| process_named(&spec, &name)).transpose()?;
        if let Some((process, automaton)) = process.zip(args.hoa) {
            return Ok(explain::hoa(&spec, process, automaton)?);
        }
        let explanation = Explanation::new(&spec, process, args.thorough);
        Ok(if args.json { output::json(&explanation) } else { explanation.to_string() })
    })?;
    output::print(text)?;
    Ok(Exit::Yes)
}

fn process_named(spec: &Spec, name: &str) -> Result<usize, String> {
    spec.processes.iter().position(|process| process.name == name).ok_or_else(|| {
        let names = spec.processes.iter().map(|process| process.name.clone()).collect();
        format!("the game has no process `{name}`; it has {}", shortened(names, 8).join(", "))
    })
}
