//! The Python module `inflow._native`: a thin layer over the public API. `python/inflow` has its types and its docs.

mod design;
mod game;
mod solution;

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use pyo3::call::PyCallArgs;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::{Cancellation, Error, ErrorKind, Options, Place};

/// How soon Ctrl-C is noticed.
const POLL: Duration = Duration::from_millis(50);

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<game::Game>()?;
    module.add_class::<solution::Solution>()?;
    module.add_class::<design::Circuit>()?;
    module.add_class::<design::Design>()?;
    module.add_class::<design::Simulator>()?;
    module.add_class::<design::Trace>()?;
    module.add_function(wrap_pyfunction!(methods, module)?)?;
    module.add_function(wrap_pyfunction!(main, module)?)
}

/// The names that `Game.solve` takes under `skip`.
#[pyfunction]
fn methods() -> Vec<&'static str> {
    crate::methods()
}

/// The `inflow` command. It ends the process.
#[pyfunction]
fn main(py: Python<'_>) -> PyResult<()> {
    let arguments: Vec<OsString> = py.import("sys")?.getattr("argv")?.extract()?;
    let script = arguments.first().map(PathBuf::from);
    py.detach(|| crate::cli::main_with(script, arguments));
    Ok(())
}

/// An instance of a class of `inflow.values`.
fn value<'py>(py: Python<'py>, class: &str, fields: impl PyCallArgs<'py>) -> PyResult<Bound<'py, PyAny>> {
    py.import("inflow.values")?.getattr(class)?.call1(fields)
}

fn place<'py>(py: Python<'py>, place: Option<&Place>) -> PyResult<Option<Bound<'py, PyAny>>> {
    place.map(|it| value(py, "Place", (&it.file, it.line, it.column))).transpose()
}

impl From<Error> for PyErr {
    fn from(error: Error) -> PyErr {
        let kind = match error.kind() {
            ErrorKind::Io => "io",
            ErrorKind::Syntax => "syntax",
            ErrorKind::UnknownName => "unknown name",
            ErrorKind::Invalid => "invalid",
            ErrorKind::TooLarge => "too large",
            ErrorKind::Circuit => "circuit",
            ErrorKind::Stopped => "stopped",
        };
        Python::attach(|py| {
            let place = place(py, error.place())?;
            value(py, "Error", (error.to_string(), kind, error.message(), place)).map(PyErr::from_value)
        })
        .unwrap_or_else(|failure| failure)
    }
}

/// One of the words that the command line takes for this choice.
fn choice<T: clap::ValueEnum>(what: &str, word: &str) -> PyResult<T> {
    T::from_str(word, true).map_err(|_| {
        let known = T::value_variants().iter().filter_map(T::to_possible_value);
        let known: Vec<String> = known.map(|it| it.get_name().to_owned()).collect();
        PyValueError::new_err(format!("unknown {what} `{word}`; there are {}", known.join(", ")))
    })
}

fn limits(timeout: Option<f64>, memory: Option<u64>) -> PyResult<Options> {
    let mut options = Options::default();
    if let Some(seconds) = timeout.filter(|seconds| *seconds != f64::INFINITY) {
        let invalid = |_| PyValueError::new_err(format!("{seconds} is no number of seconds"));
        options = options.timeout(Duration::try_from_secs_f64(seconds).map_err(invalid)?);
    }
    Ok(memory.into_iter().fold(options, Options::memory))
}

/// Runs `job` with the interpreter released. Python handles signals on its main thread only, so this one keeps watch.
fn interruptible<T: Send>(py: Python<'_>, options: Options, job: impl FnOnce(&Options) -> T + Send) -> PyResult<T> {
    let cancellation = Cancellation::default();
    let options = options.cancellation(&cancellation);
    py.detach(|| {
        let (running, ended) = mpsc::channel::<()>();
        std::thread::scope(|scope| {
            let task = scope.spawn(|| {
                let _running = running;
                job(&options)
            });
            while ended.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
                Python::attach(|py| py.check_signals()).inspect_err(|_| cancellation.cancel())?;
            }
            Ok(task.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        })
    })
}
