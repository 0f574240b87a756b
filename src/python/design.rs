//! `inflow.Circuit`, `Simulator`, `Design` and `Trace`.

use std::collections::BTreeMap;
use std::ffi::CString;

use pyo3::exceptions::PyUserWarning;
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict};

use super::{choice, interruptible, limits};
use crate::ExportedFile;

/// A model-checked sequential circuit.
#[pyclass(frozen, module = "inflow")]
pub struct Circuit(pub crate::Circuit);

#[pymethods]
impl Circuit {
    #[getter]
    fn name(&self) -> &str {
        &self.0.name
    }

    #[getter]
    fn aiger(&self) -> &str {
        &self.0.aiger
    }

    #[getter]
    fn latches(&self) -> usize {
        self.0.latches
    }

    #[getter]
    fn gates(&self) -> usize {
        self.0.gates
    }

    /// The circuit before its first step.
    fn simulator(&self) -> PyResult<Simulator> {
        Ok(Simulator(self.0.simulator()?))
    }

    fn __repr__(&self) -> String {
        format!("<inflow.Circuit {}: {} latches, {} gates>", self.0.name, self.0.latches, self.0.gates)
    }
}

/// A circuit in some state, to be run step by step.
#[pyclass(module = "inflow")]
pub struct Simulator(crate::Simulator);

#[pymethods]
impl Simulator {
    #[getter]
    fn inputs(&self) -> Vec<String> {
        self.0.inputs().to_vec()
    }

    #[getter]
    fn outputs(&self) -> Vec<String> {
        self.0.outputs().to_vec()
    }

    /// Runs one step in which just these inputs are high, and returns the value of each output in it.
    #[pyo3(signature = (*high))]
    fn step<'py>(&mut self, py: Python<'py>, high: Vec<String>) -> PyResult<Bound<'py, PyDict>> {
        let values = self.0.outputs().iter().map(|name| (name, false)).into_py_dict(py)?;
        for name in self.0.step(&high.iter().map(String::as_str).collect::<Vec<_>>())? {
            values.set_item(name, true)?;
        }
        Ok(values)
    }

    /// Goes back to before the first step.
    fn reset(&mut self) {
        self.0.reset();
    }
}

/// One circuit for each process, wired together.
#[pyclass(frozen, module = "inflow")]
pub struct Design(pub crate::Design);

#[pymethods]
impl Design {
    /// A run that meets the assumptions and violates a guarantee; None if the circuits are correct.
    #[pyo3(signature = (*, timeout = None, memory = None))]
    fn counterexample(&self, py: Python<'_>, timeout: Option<f64>, memory: Option<u64>) -> PyResult<Option<Trace>> {
        Ok(interruptible(py, limits(timeout, memory)?, |options| self.0.counterexample(options))??.map(Trace))
    }

    /// The content of a file for each process and one for `system`, by its name.
    fn export(&self, py: Python<'_>, format: &str) -> PyResult<BTreeMap<String, Vec<u8>>> {
        let format = choice("format", format)?;
        contents(py, py.detach(|| self.0.export(format)))
    }

    /// A run on random inputs, which take no heed of the assumptions.
    #[pyo3(signature = (steps = 24, seed = 0))]
    fn run_random(&self, py: Python<'_>, steps: usize, seed: u64) -> PyResult<Trace> {
        Ok(Trace(py.detach(|| self.0.run_random(steps, seed))?))
    }

    /// A run on the inputs in a CSV text, with a column for each input and a row for each step.
    fn run_csv(&self, py: Python<'_>, text: &str) -> PyResult<Trace> {
        Ok(Trace(py.detach(|| self.0.run_csv(text))?))
    }
}

/// A file that is refused leaves a warning, as on the command line.
pub fn contents(py: Python<'_>, files: Vec<ExportedFile>) -> PyResult<BTreeMap<String, Vec<u8>>> {
    let mut contents = BTreeMap::new();
    for file in files {
        match file.content {
            Ok(bytes) => _ = contents.insert(file.name, bytes),
            Err(error) => PyErr::warn(py, &py.get_type::<PyUserWarning>(), &CString::new(error.to_string())?, 1)?,
        }
    }
    Ok(contents)
}

/// A run of a game, or the inputs of one.
#[pyclass(frozen, module = "inflow")]
pub struct Trace(pub crate::Trace);

#[pymethods]
impl Trace {
    #[getter]
    fn signals<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        self.0.rows().into_py_dict(py)
    }

    #[getter]
    fn loop_start(&self) -> Option<usize> {
        self.0.loop_start()
    }

    /// A column for each signal and a row for each step.
    fn to_csv(&self) -> String {
        self.0.to_csv()
    }

    /// A value change dump.
    fn to_vcd(&self) -> String {
        self.0.to_vcd()
    }

    fn __len__(&self) -> usize {
        self.0.steps()
    }

    fn __repr__(&self) -> String {
        self.0.to_string()
    }
}
