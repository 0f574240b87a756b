//! Limits on time, memory and work.
//!
//! Code that can run long calls [`spend`]. Once a limit is passed, that call unwinds to the enclosing [`Budget::run`]
//! or [`with_fuel`], without the panic hook. So no caller can ever see the result of an interrupted operation.

use std::cell::{Cell, RefCell};
use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use super::memory;
use super::pacing::Lane;
use super::phases::Recorder;

/// Units of work between two looks at the clock.
const WORK_PER_CHECK: u64 = 1 << 12;
/// Reading the memory in use is a system call, so it is done more rarely.
const MEMORY_INTERVAL: Duration = Duration::from_millis(10);

/// Why a computation was stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exhausted {
    Time,
    Memory,
    /// The work allowed by [`with_fuel`] was used up.
    Fuel,
    Cancelled,
}

impl fmt::Display for Exhausted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Exhausted::Time => "out of time",
            Exhausted::Memory => "out of memory",
            Exhausted::Fuel => "out of the work allowed for this method",
            Exhausted::Cancelled => "cancelled",
        })
    }
}

/// A limit on memory.
#[derive(Clone, Default)]
enum Cap {
    #[default]
    None,
    Bytes(u64),
    /// What the machine can give. Finding that out takes as long as a small game, which has no need of it.
    Machine(Arc<OnceLock<Option<u64>>>),
}

/// The limits of one run. Clones share them, and the recorder.
#[derive(Clone, Default)]
pub struct Budget {
    deadline: Option<Instant>,
    memory: Cap,
    /// This budget's own flag comes last, after those of the budgets that it was derived from.
    cancelled: Vec<Arc<AtomicBool>>,
    /// The methods that the user has left out.
    skipped: Arc<[String]>,
    /// Its place in a race of methods.
    pub(super) lane: Option<Arc<Lane>>,
    pub recorder: Recorder,
}

thread_local! {
    static CURRENT: RefCell<Budget> = RefCell::default();
    static SPENT: Cell<u64> = const { Cell::new(0) };
    static NEXT_CHECK: Cell<u64> = const { Cell::new(0) };
    static FUEL_ENDS: Cell<u64> = const { Cell::new(u64::MAX) };
    static MEMORY_READ: Cell<Option<Instant>> = const { Cell::new(None) };
}

impl Budget {
    /// Starts the clock. Without `memory`, in bytes, the limit is what the machine can give.
    pub fn new(timeout: Option<Duration>, memory: Option<u64>) -> Budget {
        Budget {
            deadline: timeout.and_then(|timeout| Instant::now().checked_add(timeout)),
            memory: memory.map_or_else(|| Cap::Machine(Arc::default()), Cap::Bytes),
            cancelled: vec![Arc::default()],
            ..Budget::default()
        }
    }

    /// The same budget, under which [`super::attempt`] does not run these methods.
    pub fn skipping(self, methods: &[String]) -> Budget {
        Budget { skipped: methods.into(), ..self }
    }

    /// The budget that this thread runs under.
    pub fn current() -> Budget {
        CURRENT.with_borrow(Budget::clone)
    }

    /// The same limits, with a flag of its own: cancelling it leaves this budget alone.
    pub fn child(&self) -> Budget {
        let mut child = self.clone();
        child.cancelled.push(Arc::default());
        child
    }

    /// No limits, and the same recorder.
    pub fn unlimited(&self) -> Budget {
        Budget { recorder: self.recorder.clone(), ..Budget::default() }
    }

    /// For work beside the verdict: at most `time` more, and off the record.
    pub fn aside(&self, time: Duration) -> Budget {
        let deadline = self.deadline.into_iter().chain(Instant::now().checked_add(time)).min();
        Budget { deadline, recorder: Recorder::default(), ..self.child() }
    }

    pub fn time_left(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    pub fn has_deadline(&self) -> bool {
        self.deadline.is_some()
    }

    pub fn cancel(&self) {
        if let Some(flag) = self.cancelled.last() {
            flag.store(true, Ordering::Relaxed);
        }
    }

    /// Runs `job` on this thread, under these limits.
    pub fn run<T>(&self, job: impl FnOnce() -> T) -> Result<T, Exhausted> {
        let outer = CURRENT.replace(self.clone());
        let result = catch_unwind(AssertUnwindSafe(job));
        CURRENT.set(outer);
        stopped(result)
    }

    /// The limit on time that has been passed, or a cancellation. Cheap, and safe to call from foreign code.
    pub fn interruption(&self) -> Option<Exhausted> {
        let now = Instant::now();
        if self.cancelled.iter().any(|flag| flag.load(Ordering::Relaxed)) {
            return Some(Exhausted::Cancelled);
        }
        if self.deadline.is_some_and(|deadline| now >= deadline) {
            return Some(Exhausted::Time);
        }
        let limit = self.memory_limit()?;
        if MEMORY_READ.get().is_some_and(|read| now - read < MEMORY_INTERVAL) {
            return None;
        }
        let over = memory::in_use() > limit;
        MEMORY_READ.set((!over).then_some(now));
        over.then_some(Exhausted::Memory)
    }

    /// Whether memory is so far past its limit that nobody should wait for the computation to notice.
    pub fn is_overdrawn(&self) -> bool {
        self.memory_limit().is_some_and(|limit| memory::in_use().saturating_sub(limit) > limit / 8)
    }

    fn memory_limit(&self) -> Option<u64> {
        match &self.memory {
            Cap::None => None,
            Cap::Bytes(bytes) => Some(*bytes),
            Cap::Machine(_) if self.recorder.elapsed() < MEMORY_INTERVAL => None,
            Cap::Machine(bytes) => *bytes.get_or_init(memory::available),
        }
    }
}

fn stopped<T>(result: std::thread::Result<T>) -> Result<T, Exhausted> {
    result.map_err(|payload| match payload.downcast::<Exhausted>() {
        Ok(reason) => *reason,
        Err(panic) => resume_unwind(panic),
    })
}

pub(super) fn with_recorder<T>(read: impl FnOnce(&Recorder) -> T) -> T {
    CURRENT.with_borrow(|budget| read(&budget.recorder))
}

/// Accounts for `work` units, each about one BDD node visited, and stops the computation if a limit is passed.
#[inline]
pub fn spend(work: u64) {
    let spent = SPENT.get() + work;
    SPENT.set(spent);
    if spent > FUEL_ENDS.get() {
        give_up(Exhausted::Fuel);
    }
    if spent >= NEXT_CHECK.get() {
        NEXT_CHECK.set(spent + WORK_PER_CHECK);
        check();
    }
}

/// The work that this thread has done.
pub fn spent() -> u64 {
    SPENT.get()
}

pub(super) fn is_skipped(method: &str) -> bool {
    CURRENT.with_borrow(|budget| budget.skipped.iter().any(|skipped| skipped == method))
}

/// Stops the computation if time or memory has run out, or it was cancelled. In a race, it may rest first.
pub fn check() {
    let interruption = CURRENT.with_borrow(|budget| {
        if let Some(lane) = &budget.lane {
            lane.give_way(|| budget.interruption().is_some());
        }
        budget.interruption()
    });
    if let Some(reason) = interruption {
        give_up(reason);
    }
}

/// Runs a `job` that is likely to end a race, while the other jobs of the race slow down.
pub fn with_priority<T>(job: impl FnOnce() -> T) -> T {
    let _priority = CURRENT.with_borrow(|budget| budget.lane.as_ref().map(Lane::priority));
    job()
}

/// [`with_priority`] for a `job` that is all but sure to end the race.
pub fn with_top_priority<T>(job: impl FnOnce() -> T) -> T {
    with_priority(|| with_priority(job))
}

pub fn give_up(reason: Exhausted) -> ! {
    resume_unwind(Box::new(reason))
}

/// Runs `job` for at most `fuel` units of work on this thread; `None` if that did not suffice.
/// Unlike a time slice, this gives the same result on every machine.
pub fn with_fuel<T>(fuel: u64, job: impl FnOnce() -> T) -> Option<T> {
    let outer = FUEL_ENDS.get();
    FUEL_ENDS.set(outer.min(SPENT.get().saturating_add(fuel)));
    let result = catch_unwind(AssertUnwindSafe(job));
    FUEL_ENDS.set(outer);
    match stopped(result) {
        Ok(value) => Some(value),
        Err(Exhausted::Fuel) if SPENT.get() <= outer => None,
        Err(reason) => give_up(reason),
    }
}

/// Whether this thread is inside [`with_fuel`].
pub(super) fn is_metered() -> bool {
    FUEL_ENDS.get() != u64::MAX
}

#[cfg(test)]
mod tests {
    use super::*;

    fn forever() {
        loop {
            spend(100);
        }
    }

    #[test]
    fn each_limit_stops_an_endless_job() {
        assert_eq!(Budget::new(Some(Duration::ZERO), None).run(forever), Err(Exhausted::Time));
        assert_eq!(Budget::new(None, Some(1)).run(forever), Err(Exhausted::Memory));
        let parent = Budget::new(None, None);
        parent.cancel();
        assert_eq!(parent.child().run(forever), Err(Exhausted::Cancelled));
    }

    #[test]
    fn inner_fuel_cannot_outlast_outer_fuel() {
        assert_eq!(with_fuel(10_000, || with_fuel(500, forever)), Some(None));
        assert_eq!(with_fuel(500, || with_fuel(10_000, forever)), None);
    }
}
