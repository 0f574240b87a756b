//! `inflow examples`.

use super::output::{self, Error, Exit};

/// Each file under `games/` with its text, from the build script.
const GAMES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/games.rs"));

const EXAMPLES: &str = "\
Examples:
  inflow examples
  inflow examples send-all > game.toml
  inflow examples paper/bit-transmission | inflow solve -";

/// List the bundled games, or print one
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The game to print; its folder and extension may be left out
    name: Option<String>,
}

pub fn run(args: Args) -> Result<Exit, Error> {
    output::print(match args.name {
        Some(name) => find(&name)?.to_owned(),
        None => list(),
    })?;
    Ok(Exit::Yes)
}

fn short(file: &str) -> &str {
    file.trim_end_matches(".toml")
}

/// Each name, with the first sentence of the game's opening comment.
fn list() -> String {
    let width = GAMES.iter().map(|(file, _)| short(file).len()).max().unwrap_or(0);
    let line = |(file, text): &(&str, &str)| {
        let comment = text.lines().map_while(|line| line.strip_prefix("# ").or_else(|| line.strip_prefix("// ")));
        let comment = comment.collect::<Vec<_>>().join(" ");
        let sentence = comment.split_inclusive(". ").next().unwrap_or_default();
        format!("{:width$}  {sentence}", short(file)).trim_end().to_owned() + "\n"
    };
    GAMES.iter().map(line).collect()
}

fn find(name: &str) -> Result<&'static str, String> {
    let wanted = format!("/{}", short(name));
    let found: Vec<_> = GAMES.iter().filter(|(file, _)| format!("/games/{}", short(file)).ends_with(&wanted)).collect();
    match found[..] {
        [(_, text)] => Ok(text),
        [] => Err(format!("no bundled game is named `{name}`; `inflow examples` lists them")),
        _ => {
            let names: Vec<_> = found.iter().map(|(file, _)| short(file)).collect();
            Err(format!("`{name}` may be any of {}", names.join(", ")))
        }
    }
}
