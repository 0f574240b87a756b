//! Processes that a game gives as circuits.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use crate::circuit::{Circuit, Node};
use crate::collections::Set;
use crate::ltl::Signal;
use crate::spec::aiger::Reader;
use crate::spec::error::{Error, Result};
use crate::spec::{Process, Semantics, Spec, source};

/// Makes the AIGER file at `path` the circuit of each of `processes`, which are one process or one family.
pub fn fix(spec: &mut Spec, processes: Range<usize>, path: &Path) -> Result<()> {
    let (name, bytes) = source::load(path)?;
    let about_file = |message: String| Error::new(format!("{name}: {message}"));
    let reader = Reader::new(spec);
    let (mut circuits, mut warnings) = (Vec::new(), Vec::new());
    for process in &spec.processes[processes.clone()] {
        let loaded = reader.load(process, &bytes).map_err(about_file)?;
        warnings.clone_from(&loaded.warnings);
        let circuit = loaded.initialised().map_err(about_file)?;
        check_fit(spec, process, &circuit).map_err(about_file)?;
        circuits.push(circuit);
    }
    let provenance = Arc::make_mut(&mut spec.provenance);
    for (process, circuit) in spec.processes[processes].iter_mut().zip(circuits) {
        process.given = Some(circuit);
        provenance.given_files.insert(process.name.clone(), path.into());
    }
    provenance.warnings.extend(warnings.into_iter().map(|warning| Error::new(warning).in_file(&name, "")));
    provenance.files.push(path.into());
    Ok(())
}

fn check_fit(spec: &Spec, process: &Process, circuit: &Circuit) -> std::result::Result<(), String> {
    let misfit = |verb: &str, signal: Signal, why: &str| {
        Err(format!("the circuit of `{}` {verb} `{}`{why}", process.name, spec.name(signal)))
    };
    let reads: Set<Signal> = process.reads.iter().copied().collect();
    if let Some((signal, _)) = circuit.inputs().find(|(signal, _)| !reads.contains(signal)) {
        return misfit("reads", signal, ", which is not among that process's `reads`");
    }
    let mut unwritten: Set<Signal> = process.writes.iter().copied().collect();
    if let Some((signal, _)) = circuit.outputs.iter().find(|(signal, _)| !unwritten.remove(signal)) {
        return misfit("writes", *signal, ", which is not among that process's `writes`");
    }
    if let Some(signal) = unwritten.into_iter().min() {
        return misfit("does not write", signal, "");
    }
    for leaf in circuit.leaves(circuit.outputs.iter().map(|(_, lit)| *lit)) {
        if let (Node::Input(signal), Semantics::Moore) = (circuit.node(leaf), spec.semantics) {
            let why = " within the step, but the game is Moore; `semantics = \"mealy\"` allows that";
            return misfit("has an output that depends on", signal, why);
        }
    }
    Ok(())
}
