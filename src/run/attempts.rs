//! The log of attempts: which method was tried on what, how much work it took, and how it ended.

use std::fmt;

use super::budget::{self, with_recorder};
use super::phases::Recorder;

/// Why a method has no result. Each text is for the user, in the game's own names.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Failure {
    /// The subject is not of the kind that the method takes.
    NotApplicable(String),
    /// The method was stopped; more work might have helped.
    RanOut(String),
    /// The method came to its end; more work would not help.
    Lost(String),
}

impl Failure {
    pub fn reason(&self) -> &str {
        let (Failure::NotApplicable(reason) | Failure::RanOut(reason) | Failure::Lost(reason)) = self;
        reason
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.reason())
    }
}

/// One entry of the log.
#[derive(Clone, Debug)]
pub struct Attempt {
    pub method: &'static str,
    /// What it was tried on, such as "the game" or "receiver's game for out".
    pub subject: String,
    /// In the units of [`budget::spend`].
    pub work: u64,
    /// `None` if it succeeded.
    pub failure: Option<Failure>,
}

/// Completes its entry even when the attempt is stopped.
struct Running {
    recorder: Recorder,
    index: usize,
    spent_before: u64,
}

impl Drop for Running {
    fn drop(&mut self) {
        self.recorder.log()[self.index].work = budget::spent() - self.spent_before;
    }
}

/// Runs `job` and logs how it ends, unless the user has left `method` out.
pub fn attempt<T>(
    method: &'static str,
    subject: impl Into<String>,
    job: impl FnOnce() -> Result<T, Failure>,
) -> Result<T, Failure> {
    if budget::is_skipped(method) {
        return Err(Failure::NotApplicable(format!("{method} is left out by --skip")));
    }
    let recorder = with_recorder(Recorder::clone);
    let failure = Some(Failure::RanOut("stopped before its end".into()));
    let index = {
        let mut log = recorder.log();
        log.push(Attempt { method, subject: subject.into(), work: 0, failure });
        log.len() - 1
    };
    let running = Running { recorder, index, spent_before: budget::spent() };
    let result = job();
    running.recorder.log()[index].failure = result.as_ref().err().cloned();
    result
}

/// [`budget::with_fuel`] for a job that can also fail by itself.
pub fn within<T>(fuel: u64, job: impl FnOnce() -> Result<T, Failure>) -> Result<T, Failure> {
    budget::with_fuel(fuel, job).unwrap_or_else(|| Err(Failure::RanOut(budget::Exhausted::Fuel.to_string())))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::run::{Budget, spend};

    #[test]
    fn the_log_tells_won_lost_and_ran_out_apart_and_omits_what_is_skipped() {
        let budget = Budget::new(None, None).skipping(&["left-out".to_owned()]);
        let run = || {
            _ = attempt("wins", "a", || Ok(()));
            _ = attempt("loses", "b", || Err::<(), _>(Failure::Lost("no move".into())));
            _ = within(10, || {
                attempt("endless", "c", || {
                    spend(100);
                    Ok(())
                })
            });
            _ = attempt("left-out", "d", || Ok(()));
        };
        budget.run(run).unwrap();
        let log = budget.recorder.attempts();
        assert_eq!(log.iter().map(|it| it.method).collect::<Vec<_>>(), ["wins", "loses", "endless"]);
        assert_eq!(log[0].failure, None);
        assert_eq!(log[1].failure, Some(Failure::Lost("no move".into())));
        assert!(matches!(log[2].failure, Some(Failure::RanOut(_))));
        assert_eq!(log[2].work, 100);
    }
}
