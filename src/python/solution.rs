//! `inflow.Solution`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict, PyInt};

use super::design::{Circuit, Design, Trace, contents};
use super::{choice, place, value};
use crate::Ending;

type Values<'py> = PyResult<Vec<Bound<'py, PyAny>>>;

/// What `Game.solve` found.
#[pyclass(frozen, module = "inflow")]
pub struct Solution {
    pub solution: crate::Solution,
    pub title: String,
}

#[pymethods]
impl Solution {
    #[getter]
    fn verdict(&self) -> String {
        self.solution.verdict.to_string()
    }

    #[getter]
    fn reason(&self) -> Option<&str> {
        self.solution.reason.as_deref()
    }

    #[getter]
    fn circuits<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        self.solution.circuits.iter().map(|circuit| (&circuit.name, Circuit(circuit.clone()))).into_py_dict(py)
    }

    #[getter]
    fn system(&self) -> Option<Circuit> {
        self.solution.system.clone().map(Circuit)
    }

    #[getter]
    fn environment(&self) -> Option<Circuit> {
        self.solution.environment.clone().map(Circuit)
    }

    #[getter]
    fn design(&self) -> Option<Design> {
        self.solution.design().map(Design)
    }

    #[getter]
    fn warnings(&self) -> Vec<String> {
        self.solution.warnings.clone()
    }

    #[getter]
    fn seconds(&self) -> f64 {
        self.solution.elapsed.as_secs_f64()
    }

    #[getter]
    fn phases(&self) -> BTreeMap<&str, f64> {
        self.solution.phases.iter().map(|(name, time)| (*name, time.as_secs_f64())).collect()
    }

    #[getter]
    fn flows<'py>(&self, py: Python<'py>) -> Values<'py> {
        let flow = |flow: &crate::Flow| {
            // Python limits the digits of a decimal number that it converts, but not those of a hexadecimal one.
            let hexadecimal =
                flow.classes.as_ref().and_then(|it| it.parse::<num_bigint::BigUint>().ok()).map(|it| format!("{it:x}"));
            let classes = hexadecimal.map(|digits| py.get_type::<PyInt>().call1((digits, 16))).transpose()?;
            value(py, "Flow", (&flow.from, &flow.to, &flow.about, classes))
        };
        self.solution.flows.iter().map(flow).collect()
    }

    #[getter]
    fn slots<'py>(&self, py: Python<'py>) -> Values<'py> {
        self.solution.slots.iter().map(|it| value(py, "Slot", (&it.wire, &it.carries, &it.when, it.delay))).collect()
    }

    #[getter]
    fn traces(&self) -> Vec<Trace> {
        self.solution.traces.iter().cloned().map(Trace).collect()
    }

    #[getter]
    fn core<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        let Some(core) = &self.solution.core else { return Ok(None) };
        let citation =
            |it: &crate::Citation| value(py, "Citation", (&it.formula, place(py, it.place.as_ref())?, &it.process));
        let formulas = core.formulas.iter().map(citation).collect::<Values>()?;
        value(py, "Core", (formulas, core.is_minimal)).map(Some)
    }

    #[getter]
    fn ways_out<'py>(&self, py: Python<'py>) -> Values<'py> {
        self.solution.ways_out.iter().map(|it| value(py, "WayOut", (&it.change, it.solved))).collect()
    }

    #[getter]
    fn attempts<'py>(&self, py: Python<'py>) -> Values<'py> {
        let attempt = |it: &crate::Attempt| {
            let ending = match it.ending {
                Ending::Won => "won",
                Ending::Lost => "lost",
                Ending::NotApplicable => "not applicable",
                Ending::RanOut => "ran out",
            };
            value(py, "Attempt", (&it.method, &it.subject, it.work, ending, &it.reason))
        };
        self.solution.attempts.iter().map(attempt).collect()
    }

    /// The content of each file that `solve --out` writes in this format, by its name.
    fn export(&self, py: Python<'_>, format: &str) -> PyResult<BTreeMap<String, Vec<u8>>> {
        let format = choice("format", format)?;
        contents(py, py.detach(|| self.solution.export(format)))
    }

    /// The content of each file that proves the game unrealizable, by its name.
    fn proof(&self, py: Python<'_>) -> PyResult<BTreeMap<String, Vec<u8>>> {
        contents(py, py.detach(|| self.solution.proof()))
    }

    /// Writes the circuits into a folder: all files, each of them whole, or else none.
    #[pyo3(signature = (folder, formats = vec!["aag".to_owned()]))]
    fn write(&self, py: Python<'_>, folder: PathBuf, formats: Vec<String>) -> PyResult<()> {
        let formats = formats.iter().map(|format| choice("format", format)).collect::<PyResult<Vec<_>>>()?;
        let files = || formats.iter().flat_map(|format| self.solution.export(*format)).collect::<Vec<_>>();
        Ok(py.detach(|| crate::write_files(folder, &files()))?)
    }

    /// What `solve --json` prints.
    fn to_json(&self) -> String {
        self.solution.to_json()
    }

    /// What `solve --report` writes.
    fn to_html(&self, py: Python<'_>) -> String {
        py.detach(|| self.solution.to_html(&self.title))
    }

    /// The architecture, with what each wire carries.
    fn to_svg(&self) -> String {
        self.solution.to_svg()
    }

    fn _repr_html_(&self, py: Python<'_>) -> String {
        py.detach(|| self.solution.to_html_fragment(&self.title))
    }

    fn __str__(&self) -> String {
        self.solution.to_string()
    }

    fn __repr__(&self) -> String {
        format!("<inflow.Solution {} of {}>", self.solution.verdict, self.title)
    }
}
