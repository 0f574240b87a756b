//! The synthesis competition's safety games: a circuit in AIGER, whose one output must stay low.

use std::sync::Arc;

use crate::circuit::{Circuit, Lit};
use crate::ltl::Formula;
use crate::spec::aiger::File;
use crate::spec::draft::{Draft, UNWRITTEN};
use crate::spec::error::{Error, Result};
use crate::spec::{Origin, Semantics, SignalKind, Spec};

/// The inputs whose names begin so belong to the system.
const CONTROLLABLE: &str = "controllable_";

/// Whether an AIGER file has an input for the system to control.
pub fn is_safety_game(bytes: &[u8]) -> bool {
    let is_controllable = |name: Option<&str>| name.is_some_and(|name| name.starts_with(CONTROLLABLE));
    File::parse(bytes).is_ok_and(|file| file.input_names().into_iter().any(is_controllable))
}

/// The circuit becomes the observer. The inputs of the file are the first signals, in their order.
pub fn read(name: &str, bytes: &[u8]) -> Result<Spec> {
    let file = File::parse(bytes).map_err(Error::new)?;
    let outputs = file.output_names();
    let (&[output], false) = (&outputs[..], file.has_properties()) else {
        let count = file.written.outputs.len();
        return Err(Error::new(format!(
            "a safety game has one output, which must stay low, but this circuit has {count}"
        )));
    };
    let reset = |(index, reset): (usize, Option<bool>)| {
        reset.ok_or_else(|| Error::new(format!("{} has no reset value", file.describe_latch(index))))
    };
    let resets: Vec<bool> = file.resets().into_iter().enumerate().map(reset).collect::<Result<_>>()?;

    let mut draft = Draft::new(Semantics::Mealy);
    let mut circuit = Circuit::default();
    let mut inputs = Vec::new();
    for (index, name) in file.input_names().into_iter().enumerate() {
        let name = name.map_or_else(|| format!("i{index}"), str::to_owned);
        let kind = if name.starts_with(CONTROLLABLE) { UNWRITTEN } else { SignalKind::Input };
        inputs.push(circuit.input(draft.signal(&name, kind)?));
    }
    if draft.unwritten().is_empty() {
        draft.warn(Error::new(format!("no input is named `{CONTROLLABLE}...`, so the system has no say in this game")));
    }
    let error = file.build(&mut circuit, &inputs, &resets).outputs[0];

    let output = format!("{{{}}}", output.unwrap_or("error"));
    let raised = if error.is_const() {
        Formula::constant(error == Lit::TRUE)
    } else {
        let signal = draft.signal(&output, SignalKind::Observed)?;
        circuit.outputs.push((signal, error));
        draft.spec.observer = circuit;
        Formula::atom(signal)
    };
    let line = 2 + resets.len() + if bytes.starts_with(b"aig ") { 0 } else { inputs.len() };
    let origin =
        Origin { file: name.into(), line, column: 1, text: format!("G !{output}").into(), is_translated: false };
    draft.guarantee((!raised).always(), None, origin);
    draft.provenance.safety_game = Some(Arc::new(file));
    draft.finish()
}
