//! One circuit, and stepping it.

use super::{Error, ErrorKind};
use crate::circuit::{self as graph, Lit, Simulation};
use crate::collections::Map;
use crate::export::{Module, aiger};
use crate::ltl::Signal;
use crate::spec::Spec;
use crate::spec::aiger::File;

/// A model-checked sequential circuit.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Circuit {
    /// The name of its process, or `system`, or `environment`.
    pub name: String,
    /// The circuit in ASCII AIGER, with a full symbol table.
    pub aiger: String,
    /// How many latches it has.
    pub latches: usize,
    /// How many and-gates it has.
    pub gates: usize,
}

impl Circuit {
    pub(super) fn new(spec: &Spec, module: &Module) -> Circuit {
        Circuit {
            name: module.name.clone(),
            aiger: String::from_utf8_lossy(&aiger::write(spec, module, aiger::Style::Ascii, "")).into_owned(),
            latches: module.circuit.latches().count(),
            gates: module.circuit.gate_count(),
        }
    }

    /// The circuit before its first step.
    pub fn simulator(&self) -> Result<Simulator, Error> {
        Simulator::new(self.aiger.as_bytes())
    }
}

/// A circuit in some state, to be run step by step.
///
/// ```
/// let mut delay = inflow::Simulator::new(b"aag 2 1 1 1 0\n2\n4 2\n4\ni0 a\no0 b\n")?;
/// assert!(delay.step(&["a"])?.is_empty());
/// assert_eq!(delay.step(&[])?, ["b"]);
/// # Ok::<(), inflow::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Simulator {
    circuit: graph::Circuit,
    inputs: Vec<String>,
    /// Of each name among the inputs.
    places: Map<String, usize>,
    outputs: Vec<String>,
    output_lits: Vec<Lit>,
    state: Vec<u64>,
}

impl Simulator {
    /// Reads ASCII or binary AIGER. A port with no name is `i0`, `o0` and so on. A latch with no reset value starts low.
    pub fn new(aiger: &[u8]) -> Result<Simulator, Error> {
        let file = File::parse(aiger).map_err(|problem| Error::new(ErrorKind::Circuit, problem))?;
        let named = |prefix: char, names: Vec<Option<&str>>| -> Vec<String> {
            names
                .iter()
                .enumerate()
                .map(|(place, name)| name.map_or_else(|| format!("{prefix}{place}"), str::to_owned))
                .collect()
        };
        let inputs = named('i', file.input_names());
        let mut circuit = graph::Circuit::default();
        let input_lits: Vec<Lit> = (0..inputs.len() as u32).map(|place| circuit.input(Signal(place))).collect();
        let resets: Vec<bool> = file.resets().iter().map(|reset| reset.unwrap_or(false)).collect();
        let output_lits = file.build(&mut circuit, &input_lits, &resets).outputs;
        let state = Simulation::new(&circuit).state().to_vec();
        let places = inputs.iter().cloned().zip(0..).collect();
        Ok(Simulator { circuit, inputs, places, outputs: named('o', file.output_names()), output_lits, state })
    }

    /// The names of the inputs. Element 3 of bus `a` is `a_3`.
    pub fn inputs(&self) -> &[String] {
        &self.inputs
    }

    /// The names of the outputs.
    pub fn outputs(&self) -> &[String] {
        &self.outputs
    }

    /// Runs one step in which just these inputs are high, and returns the outputs that are high in it.
    pub fn step(&mut self, high: &[&str]) -> Result<Vec<&str>, Error> {
        let mut values = vec![false; self.inputs.len()];
        for name in high {
            let unknown = || Error::new(ErrorKind::UnknownName, format!("the circuit has no input `{name}`"));
            values[*self.places.get(*name).ok_or_else(unknown)?] = true;
        }
        let outputs = self.step_values(&values)?;
        Ok(self.outputs.iter().zip(outputs).filter(|(_, is_high)| *is_high).map(|(name, _)| name.as_str()).collect())
    }

    /// Runs one step with a value for each of [`Simulator::inputs`], and returns one for each of [`Simulator::outputs`].
    pub fn step_values(&mut self, inputs: &[bool]) -> Result<Vec<bool>, Error> {
        if inputs.len() != self.inputs.len() {
            let problem = format!("there are {} values for {} inputs", inputs.len(), self.inputs.len());
            return Err(Error::new(ErrorKind::Invalid, problem));
        }
        let mut simulation = Simulation::from_state(&self.circuit, std::mem::take(&mut self.state));
        simulation.step(|signal| inputs[signal.index()].into());
        self.state = simulation.state().to_vec();
        Ok(self.output_lits.iter().map(|lit| simulation.value(*lit) & 1 == 1).collect())
    }

    /// Goes back to before the first step.
    pub fn reset(&mut self) {
        self.state = Simulation::new(&self.circuit).state().to_vec();
    }
}
