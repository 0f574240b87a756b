//! Holding a job to its budget even where it never looks at the clock, and showing its progress.

use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use indicatif::ProgressBar;

use super::allocator;
use super::output::Error;
use crate::run::{self, Budget, Exhausted, memory};

const POLL: Duration = Duration::from_millis(20);
/// How long a job that is past a limit gets to stop by itself, and to say in which step.
const GRACE: Duration = Duration::from_millis(200);
/// Shorter runs show no progress.
const QUIET: Duration = Duration::from_millis(500);

/// A thread that runs one job after the other. Starting one for each would take a good part of a short run.
struct Worker(Sender<Box<dyn FnOnce() + Send>>);

/// The worker, unless it is busy or was left behind.
static IDLE: Mutex<Option<Worker>> = Mutex::new(None);

impl Worker {
    fn hire() -> Result<Worker, Exhausted> {
        if let Some(idle) = IDLE.lock().unwrap_or_else(PoisonError::into_inner).take() {
            return Ok(idle);
        }
        let (worker, jobs) = mpsc::channel::<Box<dyn FnOnce() + Send>>();
        run::start(move || jobs.into_iter().for_each(|job| job())).map_err(|_| Exhausted::Memory)?;
        Ok(Worker(worker))
    }

    fn release(self) {
        *IDLE.lock().unwrap_or_else(PoisonError::into_inner) = Some(self);
    }
}

/// Runs `job` on another thread. A job that overruns is left behind, so the process must end soon after.
pub fn watch<T: Send + 'static>(
    budget: &Budget,
    job: impl FnOnce() -> Result<T, Error> + Send + 'static,
) -> Result<T, Error> {
    let (sender, receiver) = mpsc::channel();
    let its_budget = budget.clone();
    let worker = Worker::hire()?;
    _ = worker.0.send(Box::new(move || _ = sender.send(its_budget.run(job))));
    // It stays hidden unless standard error is a terminal.
    let progress = ProgressBar::new_spinner();
    let mut past_limit_since = None;
    let result = loop {
        match receiver.recv_timeout(POLL) {
            Ok(result) => {
                worker.release();
                break result;
            }
            Err(RecvTimeoutError::Disconnected) => return Err(Error::Unknown("an internal error".to_owned())),
            Err(RecvTimeoutError::Timeout) => {}
        }
        if allocator::has_failed() || budget.is_overdrawn() {
            break Err(Exhausted::Memory);
        }
        match budget.interruption() {
            Some(reason) if past_limit_since.get_or_insert_with(Instant::now).elapsed() > GRACE => break Err(reason),
            Some(_) => {}
            None => past_limit_since = None,
        }
        let elapsed = budget.recorder.elapsed();
        if elapsed > QUIET && !progress.is_hidden() {
            let (seconds, phases) = (elapsed.as_secs_f64(), budget.recorder.running().join(", "));
            progress.set_message(format!("{seconds:.1} s, {} MiB: {phases}", memory::in_use() >> 20));
            progress.tick();
        }
    };
    progress.finish_and_clear();
    result?
}
