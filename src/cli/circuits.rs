//! The files of a design: reading a folder of circuits, and laying out what is to be written.

use std::fs;
use std::path::{Path, PathBuf};

use super::output::Error;
use crate::circuit::{Circuit, CombinationalLoop};
use crate::export::{self, Format, Netlist, aiger, architecture};
use crate::simulation::Trace;
use crate::spec::{Process, Spec};
use crate::{run, verify};

/// One circuit for each process. For a game of one process, `folder` may be the file itself.
pub fn read(spec: &Spec, folder: &Path) -> Result<Vec<Circuit>, Error> {
    if spec.processes.len() > 1 && !folder.is_dir() {
        return Err(format!("{} is not a folder; each process needs a file in one", folder.display()).into());
    }
    let reader = aiger::Reader::new(spec);
    spec.processes.iter().map(|process| Ok(read_one(&reader, process, folder)?.0)).collect()
}

/// The circuit and its comment.
fn read_one(reader: &aiger::Reader, process: &Process, folder: &Path) -> Result<(Circuit, String), Error> {
    let [ascii, binary] = ["aag", "aig"].map(|extension| folder.join(format!("{}.{extension}", process.name)));
    let path = if !folder.is_dir() {
        folder
    } else if !ascii.exists() && binary.exists() {
        &binary
    } else {
        &ascii
    };
    let bytes = fs::read(path).map_err(|error| format!("cannot read {}: {error}", path.display()))?;
    Ok(reader.read(process, &bytes).map_err(|problem| format!("{}: {problem}", path.display()))?)
}

/// The circuits wired together. They must fit the architecture, but need not be correct.
pub fn read_netlist(spec: &Spec, folder: &Path) -> Result<Netlist, Error> {
    let circuits = read(spec, folder)?;
    verify::check_ports(spec, &circuits).map_err(|violation| violation.describe(spec))?;
    let system =
        Process { name: "system".to_owned(), role: String::new(), reads: spec.inputs(), writes: spec.outputs() };
    let comment = read_one(&aiger::Reader::new(spec), &system, folder).map(|(_, comment)| comment).unwrap_or_default();
    let looping = |CombinationalLoop(signal)| format!("`{}` depends on itself within one step", spec.name(signal));
    Ok(Netlist::new(spec, &circuits, architecture::from_comment(spec, &comment)).map_err(looping)?)
}

/// The files to write. Each that is refused leaves a warning.
pub fn lay_out(
    spec: &Spec,
    netlist: &Netlist,
    formats: &[Format],
    folder: &Path,
    warnings: &mut Vec<String>,
) -> Vec<(PathBuf, Vec<u8>)> {
    let mut files = Vec::new();
    for (name, content) in run::phase("export", || export::render(spec, netlist, formats)) {
        match content {
            Ok(bytes) => files.push((folder.join(name), bytes)),
            Err(reason) => warnings.push(format!("{name} is not written: {reason}")),
        }
    }
    files
}

/// A run in each format that was asked for.
pub fn trace_files(spec: &Spec, trace: &Trace, csv: Option<PathBuf>, vcd: Option<PathBuf>) -> Vec<(PathBuf, Vec<u8>)> {
    csv.map(|path| (path, trace.to_csv(spec))).into_iter().chain(vcd.map(|path| (path, trace.to_vcd(spec)))).collect()
}
