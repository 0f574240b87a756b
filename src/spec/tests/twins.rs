//! A file means what the TOML game of the same name means. `INFLOW_TWINS` names a further folder of such pairs.

use std::collections::BTreeSet;

use super::*;
use crate::ltl::{Formula, Op, Signal, random};

fn ports(spec: &Spec) -> Vec<(&str, [BTreeSet<&str>; 2])> {
    let names = |signals: &[Signal]| signals.iter().map(|signal| spec.name(*signal)).collect();
    spec.processes.iter().map(|process| (&*process.name, [names(&process.reads), names(&process.writes)])).collect()
}

/// A long specification has one value on almost all lassos, so our own samples are also compared part by part.
fn parts(formula: &Formula) -> Vec<Formula> {
    match formula.op() {
        Op::And(operands) | Op::Or(operands) => operands.iter().flat_map(parts).collect(),
        Op::Until(always, a) if always.as_const() == Some(true) => parts(a),
        Op::Release(never, a) if never.as_const() == Some(false) => parts(a),
        _ => vec![formula.clone()],
    }
}

fn compare(path: &Path) {
    let [spec, twin] = [path, &path.with_extension("toml")].map(|path| read(path, None, &[]).unwrap());
    assert_eq!((ports(&spec), spec.semantics), (ports(&twin), twin.semantics), "{path:?}");
    let ours = |signal| (0..).map(Signal).find(|our| spec.name(*our) == twin.name(signal)).map(Formula::atom);
    let meaning = |spec: &Spec| spec.assumption().implies(&spec.guarantee());
    let formulas = [meaning(&spec), meaning(&twin).substitute(ours)];

    let mut rng = fastrand::Rng::with_seed(7);
    let lassos: Vec<_> =
        (0..200).map(|_| observed(&spec, &random::lasso(&mut rng, spec.signals.len() as u32))).collect();
    let values = |formula: &Formula| lassos.iter().map(|lasso| lasso.satisfies(formula)).collect::<Vec<_>>();
    assert_eq!(values(&formulas[0]), values(&formulas[1]), "{path:?}");
    if path.starts_with(samples()) && spec.observer.outputs.is_empty() {
        let rows =
            |formula: Formula| parts(&formula.negation_normal_form()).iter().map(values).collect::<BTreeSet<_>>();
        let [ours, theirs] = formulas.map(rows);
        assert!(ours == theirs, "the parts of {path:?} differ");
    }
}

#[test]
fn each_file_agrees_with_its_twin() {
    for folder in [samples()].into_iter().chain(std::env::var_os("INFLOW_TWINS").map(PathBuf::from)) {
        let mut foreign = files(&folder);
        foreign.retain(|path| Format::of_path(path) != Some(Format::Toml));
        assert!(!foreign.is_empty());
        foreign.iter().for_each(|path| compare(path));
        println!("{} files of {folder:?} agree with their twins", foreign.len());
    }
}
