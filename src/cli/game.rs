//! The game that a command is about: a file, or formulas as ltlsynt takes them.

use std::path::{Path, PathBuf};

use super::arguments::{Reading, parameter};
use super::inputs;
use super::output::{self, Error};
use crate::run;
use crate::spec::{self, Partition, Semantics, Spec};

#[derive(Clone, clap::Args)]
#[group(skip)]
pub struct Game {
    /// The game: TOML, TLSF, BoSy's JSON, extended HOA or AIGER; - for standard input
    #[arg(value_name = "GAME")]
    game: Option<PathBuf>,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    inline: Inline,
    #[command(flatten)]
    _end: EndOfHeading,
}

/// Gives the options after the game's back to the command's own heading.
#[derive(Clone, clap::Args)]
#[command(next_help_heading = None)]
struct EndOfHeading {}

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "A formula in place of a game, as for ltlsynt")]
struct Inline {
    /// What one process must guarantee, in Spot's syntax
    #[arg(short, long, conflicts_with_all = ["from", "parameters"], allow_hyphen_values = true)]
    formula: Vec<String>,
    /// Read such formulas from a file, one a line
    #[arg(short = 'F', long, value_name = "FILE", conflicts_with_all = ["from", "parameters"])]
    file: Vec<PathBuf>,
    /// Its inputs: names or /patterns/, separated by commas [default: the signals that are not outputs]
    #[arg(long, value_name = "SIGNALS")]
    ins: Option<Vec<String>>,
    /// Its outputs, likewise [default: the signals that are not inputs]
    #[arg(long, alias = "outputs", value_name = "SIGNALS")]
    outs: Option<Vec<String>>,
    /// Inputs that the process does not see
    #[arg(long, alias = "unobservable-inputs", value_name = "SIGNALS")]
    unobservable_ins: Vec<String>,
    /// Read the signals from a file with lines `.inputs a b` and `.outputs c`
    #[arg(long, value_name = "FILE")]
    part_file: Option<PathBuf>,
    /// Outputs may depend only on earlier steps
    #[arg(long, conflicts_with = "semantics")]
    moore: bool,
    /// Whether they may depend on the step's own inputs [default: mealy]
    #[arg(long, value_parser = ["mealy", "moore"], ignore_case = true)]
    semantics: Option<String>,
    #[arg(long, hide = true, conflicts_with_all = ["formula", "file", "from_pgame"])]
    tlsf: Option<String>,
    #[arg(long, hide = true, conflicts_with_all = ["formula", "file"])]
    from_pgame: Option<PathBuf>,
}

/// One game, ready to be read.
#[derive(Clone)]
pub enum Source {
    File(PathBuf, Reading),
    /// `line` counts from 0.
    Formula {
        file: String,
        line: usize,
        text: String,
        partition: Partition,
        semantics: Semantics,
    },
}

impl Game {
    /// For a command whose next argument is a folder: where options give the game, the first argument is that folder.
    pub fn folder(&mut self, second: Option<PathBuf>) -> Result<PathBuf, String> {
        let Inline { formula, file, tlsf, from_pgame, .. } = &self.inline;
        let is_inline = !formula.is_empty() || !file.is_empty() || tlsf.is_some() || from_pgame.is_some();
        let folder = second.or_else(|| self.game.take_if(|_| is_inline));
        folder.ok_or_else(|| "expected a GAME, and then the DIR with its circuits".to_owned())
    }

    /// The one game. Several formulas must all hold.
    pub fn read(&self) -> Result<Spec, Error> {
        let mut sources = self.sources()?.into_iter();
        let mut first = sources.next().expect("there is a source");
        for next in sources {
            if let (Source::Formula { text, .. }, Source::Formula { text: more, .. }) = (&mut first, next) {
                *text = format!("({text}) & ({})", more.trim());
            }
        }
        first.read()
    }

    /// One for a file, and one for each formula. There is at least one.
    pub fn sources(&self) -> Result<Vec<Source>, Error> {
        let Inline { formula, file, .. } = &self.inline;
        let mut files = file.clone();
        match (self.file()?, formula.is_empty() && files.is_empty()) {
            (Some(_), false) => return Err("give either a GAME or a formula, not both".to_owned().into()),
            (None, true) => return Err("expected a GAME, or a formula after -f".to_owned().into()),
            (Some((path, _)), true) if path.extension().is_some_and(|its| its == "ltl") => files.push(path),
            (Some(_), true) if self.inline.describes_a_formula() => {
                let why =
                    "a game's file has its own signals and semantics: --ins, --outs and the like go with -f or -F";
                return Err(why.to_owned().into());
            }
            (Some((path, reading)), true) => return Ok(vec![Source::File(path, reading)]),
            (None, false) => {}
        }
        let mut formulas: Vec<_> = formula.iter().map(|text| ("<formula>".to_owned(), 0, text.clone())).collect();
        for path in &files {
            let text = read_text(path)?;
            if text.trim().is_empty() {
                return Err(format!("{} holds no formula", path.display()).into());
            }
            let lines = text.lines().enumerate().filter(|(_, line)| !line.trim().is_empty());
            formulas.extend(lines.map(|(index, line)| (path.display().to_string(), index, line.to_owned())));
        }
        let partition = self.inline.partition()?;
        let is_moore =
            self.inline.moore || self.inline.semantics.as_ref().is_some_and(|it| it.eq_ignore_ascii_case("moore"));
        let semantics = if is_moore { Semantics::Moore } else { Semantics::Mealy };
        let source = |(file, line, text)| Source::Formula { file, line, text, partition: partition.clone(), semantics };
        Ok(formulas.into_iter().map(source).collect())
    }

    /// The game's file, as an argument or after one of ltlsynt's options.
    fn file(&self) -> Result<Option<(PathBuf, Reading)>, String> {
        let mut reading = self.reading.clone();
        let path = match (&self.game, &self.inline.tlsf, &self.inline.from_pgame) {
            (None, None, None) => return Ok(None),
            (Some(path), None, None) => path.clone(),
            (None, Some(text), _) => {
                reading.from = Some(spec::Format::Tlsf);
                let split = text.rsplit_once('/').filter(|(_, last)| last.contains('=') && !Path::new(text).exists());
                for assignment in split.iter().flat_map(|(_, assignments)| assignments.split(',')) {
                    reading.parameters.push(parameter(assignment)?);
                }
                split.map_or(text.as_str(), |(path, _)| path).into()
            }
            (None, None, Some(path)) => {
                reading.from = Some(spec::Format::Hoa);
                path.clone()
            }
            (Some(_), ..) => return Err("give only one game".to_owned()),
        };
        Ok(Some((path, reading)))
    }
}

impl Inline {
    fn describes_a_formula(&self) -> bool {
        let has_signals = self.ins.is_some() || self.outs.is_some() || self.part_file.is_some();
        has_signals || !self.unobservable_ins.is_empty() || self.moore || self.semantics.is_some()
    }

    fn partition(&self) -> Result<Partition, Error> {
        let mut partition =
            Partition { inputs: self.ins.clone(), outputs: self.outs.clone(), hidden: self.unobservable_ins.clone() };
        let Some(path) = &self.part_file else { return Ok(partition) };
        let text = read_text(path)?;
        let mut list = None;
        for word in text.lines().flat_map(|line| line.split('#').next()).flat_map(str::split_whitespace) {
            match (word.trim_end_matches(':'), &mut list) {
                (".inputs", _) => list = Some(partition.inputs.get_or_insert_default()),
                (".outputs", _) => list = Some(partition.outputs.get_or_insert_default()),
                (".unobservables", _) => list = Some(&mut partition.hidden),
                (name, Some(list)) if !name.starts_with('.') => list.push(word.to_owned()),
                _ => return Err(format!("{}: expected `.inputs` or `.outputs`, found `{word}`", path.display()).into()),
            }
        }
        Ok(partition)
    }
}

fn read_text(path: &Path) -> Result<String, Error> {
    inputs::note(path);
    Ok(spec::read_text(path)?)
}

impl Source {
    /// Prints the reader's warnings, and keeps all outputs off the files that it read.
    pub fn read(&self) -> Result<Spec, Error> {
        let spec = run::phase("read", || match self {
            Source::File(path, Reading { parameters, from }) => {
                let parameters: Vec<_> = parameters.iter().map(|(name, value)| (name.as_str(), *value)).collect();
                spec::read(path, *from, &parameters)
            }
            // Blank lines before a formula give its errors the right line.
            Source::Formula { file, line, text, partition, semantics } => {
                spec::read_formula(file, &("\n".repeat(*line) + text), partition, *semantics)
            }
        })?;
        spec.provenance.files.iter().for_each(|file| inputs::note(file));
        spec.provenance.warnings.iter().for_each(|warning| output::warn(&warning.to_string()));
        Ok(spec)
    }

    /// The file's name with its parameters, or the formula.
    pub fn title(&self) -> String {
        match self {
            Source::Formula { text, .. } => text.trim().to_owned(),
            Source::File(path, reading) => {
                let file = path.file_name().map(|name| name.to_string_lossy().into_owned());
                let parameters = reading.parameters.iter().map(|(name, value)| format!("{name} = {value}"));
                file.into_iter().chain(parameters).collect::<Vec<_>>().join(", ")
            }
        }
    }
}
