//! The readers, from the outside.

mod errors;
mod fuzz;
mod language;
mod meaning;
mod past;
mod terms;
mod twins;

use std::path::{Path, PathBuf};

use super::read::parse;
use super::*;
use crate::circuit::Simulation;
use crate::ltl::Lasso;

fn samples() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/specs")
}

/// All specifications under `folder`, in order.
fn files(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let within = |path: PathBuf| if path.is_dir() { files(&path) } else { vec![path] };
    paths.into_iter().flat_map(within).filter(|path| Format::of_path(path).is_some()).collect()
}

fn parse_formula(
    text: &str,
    inputs: Option<&[String]>,
    outputs: Option<&[String]>,
    semantics: Semantics,
) -> Result<Spec, Error> {
    let partition = Partition { inputs: inputs.map(Vec::from), outputs: outputs.map(Vec::from), hidden: Vec::new() };
    read_formula("<formula>", text, &partition, semantics)
}

fn game(formula: &str) -> String {
    format!("inputs = ['a', 'b', 'v[4]']\noutputs = ['x']\nguarantees = ['{formula}']\n[parameters]\nn = 4\n")
}

fn tlsf(definitions: &str, formula: &str) -> String {
    format!(
        "INFO {{ SEMANTICS: Mealy }} GLOBAL {{ PARAMETERS {{ n = 4; }} DEFINITIONS {{ {definitions} }} }}
         MAIN {{ INPUTS {{ a; b; v[n]; }} OUTPUTS {{ x; }} GUARANTEE {{ {formula}; }} }}"
    )
}

#[track_caller]
fn refused(format: Format, text: &str, complaint: &str) {
    let message = parse("file", text, format, &[]).map(|_| "accepted".to_owned()).unwrap_or_else(|e| e.to_string());
    assert!(message.lines().next().unwrap().contains(complaint), "wanted: {complaint}\ngot: {message}");
}

/// The lasso with the observer's outputs added, unrolled until the observer's state repeats.
fn observed(spec: &Spec, lasso: &Lasso) -> Lasso {
    let (mut run, mut seen, mut letters) = (Simulation::new(&spec.observer), Vec::new(), Vec::new());
    loop {
        let now = (lasso.position(letters.len()), run.state().to_vec());
        if let Some(loop_start) = seen.iter().position(|earlier| *earlier == now) {
            return Lasso { letters, loop_start };
        }
        let mut letter = lasso.letters[now.0].clone();
        letter.resize(spec.signals.len(), false);
        run.step(|signal| u64::from(letter[signal.index()]));
        spec.observer.outputs.iter().for_each(|(signal, lit)| letter.set(signal.index(), run.value(*lit) & 1 == 1));
        letters.push(letter);
        seen.push(now);
    }
}
