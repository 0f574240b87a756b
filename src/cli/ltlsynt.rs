//! The options of Spot's `ltlsynt` that have no place of their own here, so that its command lines carry over.

use super::output;

/// How ltlsynt should work. None changes the verdict.
const TUNING: [&str; 9] = [
    "algo",
    "bypass",
    "decompose",
    "global-equivalence",
    "obligation-synthesis",
    "polarity",
    "simplify",
    "splittype",
    "extra-options",
];

/// With what to do instead.
const REFUSED: [(&str, &str); 8] = [
    ("csv", "use --json, or `inflow profile`"),
    ("csv-with-formula", "use --json, or `inflow profile`"),
    ("csv-without-formula", "use --json, or `inflow profile`"),
    ("print-pg", "Inflow builds no explicit parity game; --print hoa gives the controller"),
    ("print-game-hoa", "Inflow builds no explicit parity game; --print hoa gives the controller"),
    ("print-each-mealy", "use --print hoa, or --out DIR --format hoa"),
    ("lbt-input", "convert the formula with `ltlfilt --lbt-input`, and give it to -f"),
    ("lenient", "put each such proposition in double quotes"),
];

/// Those of [`TUNING`] and [`REFUSED`] that were given.
#[derive(Clone, Default)]
pub struct Foreign(Vec<&'static str>);

impl Foreign {
    pub fn check(&self) -> Result<(), String> {
        for given in &self.0 {
            match REFUSED.iter().find(|(name, _)| name == given) {
                Some((_, instead)) => return Err(format!("ltlsynt's --{given} is not supported: {instead}")),
                None => {
                    output::warn(&format!("--{given} tunes ltlsynt, and is ignored; --engine chooses Inflow's method"))
                }
            }
        }
        Ok(())
    }
}

impl clap::Args for Foreign {
    fn augment_args(command: clap::Command) -> clap::Command {
        let hidden = |name: &'static str| clap::Arg::new(name).long(name).hide(true).action(clap::ArgAction::Append);
        let tuning = TUNING.map(|name| hidden(name).short((name == "extra-options").then_some('x')));
        command.args(tuning).args(REFUSED.map(|(name, _)| hidden(name).num_args(0..=1).require_equals(true)))
    }

    fn augment_args_for_update(command: clap::Command) -> clap::Command {
        Foreign::augment_args(command)
    }
}

impl clap::FromArgMatches for Foreign {
    fn from_arg_matches(matches: &clap::ArgMatches) -> Result<Foreign, clap::Error> {
        let names = REFUSED.iter().map(|(name, _)| *name).chain(TUNING);
        Ok(Foreign(names.filter(|name| matches.contains_id(name)).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &clap::ArgMatches) -> Result<(), clap::Error> {
        Foreign::from_arg_matches(matches).map(|foreign| *self = foreign)
    }
}
