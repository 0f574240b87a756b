//! The files of a refutation: laying them out, and checking those of a folder.

use std::fs;
use std::path::{Path, PathBuf};

use super::inputs;
use super::output::Error;
use crate::circuit::Circuit;
use crate::engine::Answer;
use crate::export::refutation::{self, PLAIN_ENVIRONMENT, PROOF, Unreadable};
use crate::export::{Netlist, aiger};
use crate::spec::aiger::Reader;
use crate::spec::{Process, Spec};
use crate::verify::refutation::{Flaw, Proof, check as check_proof};

/// Adds the proof of an unrealizable game to the `files` that are to be written.
pub fn lay_out(spec: &Spec, answer: &Answer, netlist: &Netlist, folder: &Path, files: &mut Vec<(PathBuf, Vec<u8>)>) {
    let Answer::Unrealizable(refutation) = answer else { return };
    let plain = netlist.parts.first().map(|it| (PLAIN_ENVIRONMENT, aiger::write(spec, it, aiger::Style::Ascii, "")));
    if plain.is_none() && refutation.proof.is_none() {
        return;
    }
    for (name, bytes) in refutation::files(spec, refutation.proof.as_deref()).into_iter().chain(plain) {
        let path = folder.join(name);
        if files.iter().all(|(other, _)| *other != path) {
            files.push((path, bytes));
        }
    }
}

/// Whether `place`, a folder or an environment's circuit, proves that the game has no solution.
pub fn check(spec: &Spec, place: &Path) -> Result<Result<(), Flaw>, Error> {
    let proof =
        if place.join(PROOF).exists() { refutation::read(spec, |name| load(&place.join(name))) } else { Ok(None) };
    let proof = match proof {
        Ok(Some(proof)) => proof,
        Ok(None) => Proof::by_environment(environment(spec, place)?),
        Err(Unreadable::Damaged(problem)) => return Err(format!("{}: {problem}", place.display()).into()),
        Err(Unreadable::OtherGame(problem)) => return Ok(Err(Flaw(problem))),
    };
    Ok(check_proof(spec, &proof))
}

/// The circuit that reads the outputs and writes the inputs. Other tools and earlier releases write nothing else.
pub fn environment(spec: &Spec, place: &Path) -> Result<Circuit, Error> {
    let in_folder = [PLAIN_ENVIRONMENT, "environment.aig"].map(|name| place.join(name));
    let path = if place.is_dir() { in_folder.into_iter().find(|path| path.exists()) } else { Some(place.to_owned()) };
    let path = path.ok_or_else(|| format!("{} has no {PROOF} and no {PLAIN_ENVIRONMENT}", place.display()))?;
    let (name, role) = ("environment".to_owned(), String::new());
    let ports = Process { name, role, reads: spec.outputs(), writes: spec.inputs(), given: None };
    let circuit = Reader::new(spec).read(&ports, &load(&path)?);
    Ok(circuit.map_err(|problem| format!("{}: {problem}", path.display()))?)
}

fn load(path: &Path) -> Result<Vec<u8>, String> {
    inputs::note(path);
    fs::read(path).map_err(|error| format!("cannot read {}: {error}", path.display()))
}
