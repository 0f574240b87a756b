//! The readers, from the outside.

mod errors;
mod fuzz;
mod meaning;
mod twins;

use std::path::{Path, PathBuf};

use super::read::parse;
use super::*;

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
