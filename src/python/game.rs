//! `inflow.Game`.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::path::PathBuf;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::design::Design;
use super::solution::Solution;
use super::{choice, interruptible, limits, value};
use crate::{Check, Progress, Relation, Semantics};

type Parameters = Option<BTreeMap<String, i64>>;

/// An architecture with its assumptions and guarantees.
#[pyclass(frozen, module = "inflow")]
pub struct Game {
    game: crate::Game,
    title: String,
}

/// An AIGER file's content, or a `Circuit`.
#[derive(FromPyObject)]
enum Aiger<'py> {
    Text(String),
    Circuit(PyRef<'py, super::design::Circuit>),
    Bytes(Vec<u8>),
}

fn pairs(parameters: &Parameters) -> Vec<(&str, i64)> {
    parameters.iter().flatten().map(|(name, value)| (name.as_str(), *value)).collect()
}

fn checked(py: Python<'_>, check: Check) -> PyResult<Bound<'_, PyAny>> {
    let fields = match check {
        Check::Correct => ("CORRECT", None),
        Check::Incorrect(reason) => ("INCORRECT", Some(reason)),
        Check::Unknown(reason) => ("UNKNOWN", Some(reason)),
    };
    value(py, "Check", fields)
}

impl Game {
    fn titled(game: crate::Game, name: &str) -> Game {
        let parameters: String = game.parameters().map(|(name, value)| format!(", {name} = {value}")).collect();
        Game { game, title: format!("{name}{parameters}") }
    }

    /// The files in the order of the processes.
    fn in_order(&self, mut circuits: BTreeMap<String, Aiger<'_>>) -> PyResult<Vec<Vec<u8>>> {
        let file = |process: &str| match circuits.remove(process) {
            Some(Aiger::Text(text)) => Ok(text.into_bytes()),
            Some(Aiger::Circuit(circuit)) => Ok(circuit.0.aiger.clone().into_bytes()),
            Some(Aiger::Bytes(bytes)) => Ok(bytes),
            None => Err(PyValueError::new_err(format!("there is no circuit for the process `{process}`"))),
        };
        let files = self.game.processes().map(file).collect::<PyResult<_>>()?;
        match circuits.keys().next() {
            Some(other) => Err(PyValueError::new_err(format!("the game has no process `{other}`"))),
            None => Ok(files),
        }
    }
}

#[pymethods]
impl Game {
    /// Reads a TOML, TLSF, BoSy, HOA or AIGER file. Keywords override its parameters.
    #[staticmethod]
    #[pyo3(signature = (path, /, **parameters))]
    fn load(py: Python<'_>, path: PathBuf, parameters: Option<&Bound<'_, PyDict>>) -> PyResult<Game> {
        let parameters: Parameters = parameters.map(|it| it.extract()).transpose()?;
        let game = py.detach(|| crate::Game::load(&path, &pairs(&parameters)))?;
        Ok(Game::titled(game, &path.file_name().unwrap_or_default().to_string_lossy()))
    }

    /// Reads a text. Keywords override its parameters.
    #[staticmethod]
    #[pyo3(signature = (text, format = "toml", /, **parameters))]
    fn parse(py: Python<'_>, text: &str, format: &str, parameters: Option<&Bound<'_, PyDict>>) -> PyResult<Game> {
        let parameters: Parameters = parameters.map(|it| it.extract()).transpose()?;
        let format = choice("format", format)?;
        Ok(Game::titled(py.detach(|| crate::Game::parse(text, format, &pairs(&parameters)))?, "A game"))
    }

    /// The game of one process that must meet a formula in Spot's syntax. Its other signals are the outputs.
    #[staticmethod]
    #[pyo3(signature = (formula, inputs, *, moore = false))]
    fn from_formula(formula: &str, inputs: Vec<String>, moore: bool) -> PyResult<Game> {
        let inputs: Vec<&str> = inputs.iter().map(String::as_str).collect();
        let semantics = if moore { Semantics::Moore } else { Semantics::Mealy };
        Ok(Game::titled(crate::Game::from_formula(formula, &inputs, semantics)?, formula))
    }

    #[getter]
    fn processes(&self) -> Vec<&str> {
        self.game.processes().collect()
    }

    #[getter]
    fn inputs(&self) -> Vec<&str> {
        self.game.inputs().collect()
    }

    #[getter]
    fn outputs(&self) -> Vec<&str> {
        self.game.outputs().collect()
    }

    #[getter]
    fn parameters(&self) -> BTreeMap<&str, i64> {
        self.game.parameters().collect()
    }

    #[getter]
    fn warnings(&self) -> Vec<String> {
        self.game.warnings().collect()
    }

    /// Finds one model-checked circuit for each process, or proves that none exists, or gives up.
    ///
    /// `timeout` is in seconds and `memory` in bytes. `progress` is called about twenty times a second; an exception
    /// from it, or Ctrl-C, stops the solver.
    #[pyo3(signature = (*, timeout = None, memory = None, engine = "auto", skip = Vec::new(), circuits = true, diagnosis = true, progress = None))]
    #[expect(clippy::too_many_arguments, reason = "they are keywords in Python")]
    fn solve(
        this: &Bound<'_, Game>,
        timeout: Option<f64>,
        memory: Option<u64>,
        engine: &str,
        skip: Vec<String>,
        circuits: bool,
        diagnosis: bool,
        progress: Option<Py<PyAny>>,
    ) -> PyResult<Solution> {
        let options = limits(timeout, memory)?.engine(choice("engine", engine)?);
        let options = skip.iter().try_fold(options, |options, method| options.skip(method))?;
        let options = if circuits { options } else { options.verdict_only() };
        let options = if diagnosis { options } else { options.without_diagnosis() };
        let report = |py: Python<'_>, now: &Progress| {
            py.check_signals()?;
            let Some(progress) = &progress else { return Ok(()) };
            progress
                .call1(py, (value(py, "Progress", (now.elapsed.as_secs_f64(), &now.phases, now.memory))?,))
                .map(drop)
        };
        let mut raised = Ok(());
        let watch = |now: &Progress| {
            raised = Python::attach(|py| report(py, now));
            if raised.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        let Game { game, title } = this.get();
        let solution = this.py().detach(|| game.solve_with_progress(&options, watch));
        raised.map(|()| Solution { solution, title: title.clone() })
    }

    /// Model-checks a circuit for each process, by its name.
    #[pyo3(signature = (circuits, *, timeout = None, memory = None))]
    fn check<'py>(
        &self,
        py: Python<'py>,
        circuits: BTreeMap<String, Aiger<'py>>,
        timeout: Option<f64>,
        memory: Option<u64>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let files = self.in_order(circuits)?;
        checked(py, interruptible(py, limits(timeout, memory)?, |options| self.game.check(&files, options))??)
    }

    /// Whether these files, by their names, prove that the game has no solution.
    #[pyo3(signature = (files, *, timeout = None, memory = None))]
    fn check_refutation<'py>(
        &self,
        py: Python<'py>,
        files: BTreeMap<String, Vec<u8>>,
        timeout: Option<f64>,
        memory: Option<u64>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let files = Vec::from_iter(files);
        checked(
            py,
            interruptible(py, limits(timeout, memory)?, |options| self.game.check_refutation(&files, options))??,
        )
    }

    /// Wires up a circuit for each process, to run or export them or to get a counterexample.
    fn design(&self, circuits: BTreeMap<String, Aiger<'_>>) -> PyResult<Design> {
        Ok(Design(self.game.design(&self.in_order(circuits)?)?))
    }

    /// What each process must learn, and from whom.
    #[pyo3(signature = (process = None, *, timeout = None, memory = None))]
    fn explain<'py>(
        &self,
        py: Python<'py>,
        process: Option<&str>,
        timeout: Option<f64>,
        memory: Option<u64>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let explanation = interruptible(py, limits(timeout, memory)?, |options| self.game.explain(process, options))??;
        value(py, "Explanation", (explanation.to_string(), explanation.to_json()))
    }

    /// One of the paper's relations for a process, in HOA, as `spot.automaton` reads it.
    #[pyo3(signature = (process, relation, *, timeout = None, memory = None))]
    fn automaton(
        &self,
        py: Python<'_>,
        process: &str,
        relation: &str,
        timeout: Option<f64>,
        memory: Option<u64>,
    ) -> PyResult<String> {
        let relation = match relation {
            "delta" => Relation::Delta,
            "lambda" => Relation::Lambda,
            "psi" => Relation::Psi,
            "chi" => Relation::Chi,
            _ => {
                return Err(PyValueError::new_err(format!(
                    "unknown relation `{relation}`; there are delta, lambda, psi, chi"
                )));
            }
        };
        Ok(interruptible(py, limits(timeout, memory)?, |options| self.game.automaton(process, relation, options))??)
    }

    fn _repr_svg_(&self) -> String {
        self.game.to_svg()
    }

    fn __repr__(&self) -> String {
        format!("<inflow.Game {}>", self.title)
    }
}
