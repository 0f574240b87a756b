//! Limits and choices for a computation, and the ways to watch and stop it.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use super::{Error, ErrorKind};
use crate::engine::{Engine, portfolio};
use crate::run::{self, Budget, Exhausted, memory};

/// How often a running computation is looked at.
const POLL: Duration = Duration::from_millis(50);

/// How to solve or check. The default is [`Engine::Auto`], no time limit, and half of the available memory.
///
/// ```
/// use std::time::Duration;
/// use inflow::{Engine, Game, Options, Verdict};
///
/// let game = Game::load("games/paper/send-all.toml", &[("n", 64)])?;
/// let solution = game.solve(&Options::default().engine(Engine::Flow).timeout(Duration::ZERO));
/// assert_eq!(solution.verdict, Verdict::Unknown);
/// assert_eq!(solution.reason.as_deref(), Some("out of time"));
/// # Ok::<(), inflow::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    pub(super) engine: Engine,
    pub(super) verdict_only: bool,
    pub(super) without_diagnosis: bool,
    pub(super) needed: bool,
    timeout: Option<Duration>,
    memory: Option<u64>,
    skipped: Vec<String>,
    cancellation: Option<Cancellation>,
}

/// Stops computations from another thread. Clones share one state.
#[derive(Clone, Debug, Default)]
pub struct Cancellation(Arc<AtomicBool>);

/// The state of a running computation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The time since it began.
    pub elapsed: Duration,
    /// The phases that its threads are in. Their names are for people: they may change.
    pub phases: Vec<&'static str>,
    /// The resident bytes of the whole process.
    pub memory: u64,
}

/// The names that [`Options::skip`] takes. They follow the methods, and may change.
pub fn methods() -> Vec<&'static str> {
    portfolio::method_names()
}

impl Cancellation {
    /// Stops every computation that has this among its options, now or later.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`Cancellation::cancel`] has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

impl Options {
    /// The method of synthesis.
    pub fn engine(self, engine: Engine) -> Options {
        Options { engine, ..self }
    }

    /// Gives up after this long.
    pub fn timeout(self, timeout: Duration) -> Options {
        Options { timeout: Some(timeout), ..self }
    }

    /// Gives up once the whole process has more resident bytes than this.
    pub fn memory(self, bytes: u64) -> Options {
        Options { memory: Some(bytes), ..self }
    }

    /// Only decides, and builds no circuits where that saves time.
    pub fn verdict_only(self) -> Options {
        Options { verdict_only: true, ..self }
    }

    /// Spends no time on a minimal core and on ways out of an unrealizable game.
    pub fn without_diagnosis(self) -> Options {
        Options { without_diagnosis: true, ..self }
    }

    /// Also finds the assumptions that the circuits need.
    pub fn needed(self) -> Options {
        Options { needed: true, ..self }
    }

    /// Leaves out one of the [`methods`].
    pub fn skip(mut self, method: &str) -> Result<Options, Error> {
        if !methods().contains(&method) {
            let known = methods().join(", ");
            return Err(Error::new(ErrorKind::UnknownName, format!("unknown method `{method}`; there are {known}")));
        }
        self.skipped.push(method.to_owned());
        Ok(self)
    }

    /// Gives up once `cancellation` is cancelled.
    pub fn cancellation(self, cancellation: &Cancellation) -> Options {
        Options { cancellation: Some(cancellation.clone()), ..self }
    }

    /// Starts the clock.
    pub(super) fn budget(&self) -> Budget {
        Budget::new(self.timeout, self.memory).skipping(&self.skipped)
    }

    /// Runs `job` under these limits.
    pub(super) fn run<T: Send>(&self, job: impl FnOnce() -> T + Send) -> Result<T, Exhausted> {
        self.run_watched(&self.budget(), job, |_| ControlFlow::Continue(()))
    }

    /// Runs `job` on a stack that is deep enough, whatever the caller's is. `watch` runs on the caller's thread.
    pub(super) fn run_watched<T: Send>(
        &self,
        budget: &Budget,
        job: impl FnOnce() -> T + Send,
        mut watch: impl FnMut(&Progress) -> ControlFlow<()>,
    ) -> Result<T, Exhausted> {
        let is_cancelled = || self.cancellation.as_ref().is_some_and(Cancellation::is_cancelled);
        if is_cancelled() {
            return Err(Exhausted::Cancelled);
        }
        // Nothing is ever sent: the job's end drops the sender.
        let (running, ended) = mpsc::channel::<()>();
        std::thread::scope(|scope| {
            let task = run::spawn(scope, budget.clone(), move || {
                let _running = running;
                job()
            });
            let stop = Stop(budget);
            while ended.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
                let recorder = &budget.recorder;
                let progress =
                    Progress { elapsed: recorder.elapsed(), phases: recorder.running(), memory: memory::in_use() };
                if is_cancelled() || watch(&progress).is_break() {
                    break;
                }
            }
            drop(stop);
            task.join()
        })
    }
}

/// Cancels the job when nobody watches it any more, be it because the watcher has panicked.
struct Stop<'a>(&'a Budget);

impl Drop for Stop<'_> {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

/// Runs a `job` that needs no limit, on a deep stack.
pub(super) fn unlimited<T: Send>(job: impl FnOnce() -> T + Send) -> T {
    std::thread::scope(|scope| run::spawn(scope, Budget::default(), job).join()).expect("a thread can be started")
}
