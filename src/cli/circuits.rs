//! The files of a design: reading a folder of circuits, and laying out what is to be written.

use std::fs;
use std::path::{Path, PathBuf};

use super::inputs;
use super::leftovers::{Age, Record};
use super::output::{self, Error};
use crate::circuit::{Circuit, CombinationalLoop, Simulation};
use crate::export::{self, Format, Module, Netlist, architecture};
use crate::simulation::Trace;
use crate::spec::aiger::{File, Loaded, Reader};
use crate::spec::{Process, Spec};
use crate::{run, verify};

/// One circuit for each process. Where only one is not given, `folder` may be its file.
pub fn load(spec: &Spec, folder: &Path) -> Result<Vec<Loaded>, Error> {
    if spec.processes.iter().filter(|process| process.given.is_none()).count() > 1 && !folder.is_dir() {
        return Err(format!("{} is not a folder; each process needs a file in one", folder.display()).into());
    }
    let files = Files { reader: Reader::new(spec), folder, record: Record::of(folder) };
    let one = |process: &Process| match &process.given {
        Some(given) => Ok(files.given(process, given)),
        None => files.own(process),
    };
    spec.processes.iter().map(one).collect()
}

/// The same, with each latch that has no initial value starting at 0.
pub fn read(spec: &Spec, folder: &Path) -> Result<Vec<Circuit>, Error> {
    let designs = load(spec, folder)?;
    if let Some((_, latch)) = designs.iter().flat_map(|design| &design.uninitialised).next() {
        output::warn(&format!("{latch} has no initial value; it starts at 0 here, as does any other such latch"));
    }
    Ok(designs.into_iter().map(|design| design.circuit).collect())
}

struct Files<'a> {
    reader: Reader<'a>,
    folder: &'a Path,
    record: Record,
}

impl Files<'_> {
    fn load(&self, process: &Process, path: &Path) -> Result<Loaded, String> {
        let bytes = fs::read(path).map_err(|error| format!("cannot read {}: {error}", path.display()))?;
        self.reader.load(process, &bytes).map_err(|problem| format!("{}: {problem}", path.display()))
    }

    fn own(&self, process: &Process) -> Result<Loaded, Error> {
        let paths = if self.folder.is_dir() {
            candidates(self.folder, &process.name, &self.record)
        } else {
            vec![self.folder.into()]
        };
        // A binary file that is passed over may be made anew, but a text may be the user's own work.
        let is_text =
            |path: &&PathBuf| path.extension().is_some_and(|its| its == "aag") && self.record.age(path) == Age::Current;
        paths.iter().filter(is_text).chain(paths.first()).for_each(|path| inputs::note(path));
        let (path, age) = (paths[0].display(), self.record.age(&paths[0]));
        if age == Age::Superseded {
            let cure = "solve with --format aag, or `touch` the file if you mean it";
            return Err(format!("{path} is from an earlier run: the last one found another circuit; {cure}").into());
        }
        let loaded = self.load(process, &paths[0])?;
        if age == Age::Earlier {
            output::warn(&format!("{path} is from an earlier run: the last one wrote no such circuit"));
        }
        if let Some(other) = paths.get(1).filter(|other| self.record.age(other) == age)
            && !self.load(process, other).is_ok_and(|other| are_alike(process, &other.circuit, &loaded.circuit))
        {
            output::warn(&format!(
                "{path} and {} are different circuits; this takes the first, which is not older",
                other.display()
            ));
        }
        loaded.warnings.iter().for_each(|warning| output::warn(&format!("{path}: {warning}")));
        Ok(loaded)
    }

    /// The game's circuit counts, whatever the folder holds.
    fn given(&self, process: &Process, given: &Circuit) -> Loaded {
        let path = candidates(self.folder, &process.name, &self.record).remove(0);
        if self.load(process, &path).is_ok_and(|found| !are_alike(process, &found.circuit, given)) {
            let (path, name) = (path.display(), &process.name);
            output::warn(&format!("{path} is ignored: the game gives another circuit for `{name}`"));
        }
        Loaded { circuit: given.clone(), uninitialised: Vec::new(), warnings: Vec::new() }
    }
}

/// The files that may hold the circuit `name`, the newest first. There is at least one, though it may not exist.
fn candidates(folder: &Path, name: &str, record: &Record) -> Vec<PathBuf> {
    let mut paths = Vec::from(["aag", "aig"].map(|extension| folder.join(format!("{name}.{extension}"))));
    if paths.iter().any(|path| path.exists()) {
        paths.retain(|path| path.exists());
    }
    let modified = |path: &Path| path.metadata().and_then(|found| found.modified()).ok();
    paths.sort_by_cached_key(|path| (record.age(path), std::cmp::Reverse(modified(path))));
    paths
}

/// Whether they have one size and agree on random runs. That serves a warning, and ignores how files number gates.
fn are_alike(process: &Process, a: &Circuit, b: &Circuit) -> bool {
    let fingerprint = |circuit: &Circuit| {
        let module = Module::new("", circuit, &process.reads, &process.writes);
        let mut simulation = Simulation::new(&module.circuit);
        let mut rng = fastrand::Rng::with_seed(0);
        let mut behaviour = Vec::new();
        for _ in 0..64 {
            simulation.step(|_| rng.u64(..));
            behaviour.extend(module.circuit.outputs.iter().map(|(_, lit)| simulation.value(*lit)));
        }
        (module.circuit.size(), behaviour)
    };
    fingerprint(a) == fingerprint(b)
}

/// The circuits wired together. They must fit the architecture, but need not be correct.
pub fn read_netlist(spec: &Spec, folder: &Path) -> Result<Netlist, Error> {
    let circuits = read(spec, folder)?;
    verify::check_ports(spec, &circuits).map_err(|violation| violation.describe(spec))?;
    let carries = architecture::from_comment(spec, &system_comment(folder).unwrap_or_default());
    let looping = |CombinationalLoop(signal)| format!("`{}` depends on itself within one step", spec.name(signal));
    Ok(Netlist::new(spec, &circuits, carries).map_err(looping)?)
}

fn system_comment(folder: &Path) -> Option<String> {
    let record = Record::of(folder);
    let path = candidates(folder, "system", &record).remove(0);
    let bytes = fs::read(&path).ok().filter(|_| record.age(&path) != Age::Superseded)?;
    File::parse(&bytes).ok()?.written.comment
}

/// The files to write. Each that is refused leaves a warning. The file that gives a process is left as it is.
pub fn lay_out(
    spec: &Spec,
    netlist: &Netlist,
    formats: &[Format],
    folder: &Path,
    warnings: &mut Vec<String>,
) -> Vec<(PathBuf, Vec<u8>)> {
    let mut files = Vec::new();
    for (name, content) in run::phase("export", || export::render(spec, netlist, formats)) {
        let path = folder.join(&name);
        let given = name.rsplit_once('.').and_then(|(process, _)| spec.provenance.given_files.get(process));
        match content {
            _ if given.is_some_and(|given| inputs::is_same_file(given, &path)) => {}
            Ok(bytes) => files.push((path, bytes)),
            Err(reason) => warnings.push(format!("{name} is not written: {reason}")),
        }
    }
    files
}

/// A run in each format that was asked for.
pub fn trace_files(spec: &Spec, trace: &Trace, csv: Option<PathBuf>, vcd: Option<PathBuf>) -> Vec<(PathBuf, Vec<u8>)> {
    csv.map(|path| (path, trace.to_csv(spec))).into_iter().chain(vcd.map(|path| (path, trace.to_vcd(spec)))).collect()
}
