//! Threads that inherit the budget, with stacks deep enough for recursion over BDDs and formulas.

use std::cell::Cell;
use std::io;
use std::panic::resume_unwind;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock};
use std::thread::{self, JoinHandle, Scope, ScopedJoinHandle};
use std::time::Duration;

use super::budget::{Budget, Exhausted, check, give_up, is_metered, with_fuel};
use super::memory;
use super::pacing::{Lane, Race};

thread_local! {
    static IS_DEEP: Cell<bool> = const { Cell::new(false) };
}

/// Starts a thread with a deep stack, which nobody has to wait for.
pub fn start<T: Send + 'static>(job: impl FnOnce() -> T + Send + 'static) -> io::Result<JoinHandle<T>> {
    deep_thread().spawn(|| {
        IS_DEEP.set(true);
        job()
    })
}

/// Runs `job` on a deep stack, whatever the caller's is, and outside of its fuel.
pub fn on_deep_stack<T: Send>(job: impl FnOnce() -> T + Send) -> T {
    if IS_DEEP.get() && !is_metered() {
        return job();
    }
    thread::scope(|scope| spawn(scope, Budget::current(), job).join()).unwrap_or_else(|why| give_up(why))
}

/// Only the pages that are touched cost memory, but all count as address space.
fn deep_thread() -> thread::Builder {
    let share = memory::address_space().map_or(u64::MAX, |bytes| bytes / 32);
    thread::Builder::new().stack_size(share.clamp(4 << 20, 256 << 20) as usize)
}

/// Asked of the system only once, since that reads several files.
fn cores() -> usize {
    static CORES: LazyLock<usize> = LazyLock::new(|| thread::available_parallelism().map_or(1, usize::from));
    *CORES
}

/// Whether work may go to another core. Under [`super::with_fuel`] it stays on this thread, to be metered.
pub fn may_share() -> bool {
    !is_metered() && cores() > 1
}

/// Runs `job` on this thread alone, for a caller who knows that the other cores are busy.
pub fn alone<T>(job: impl FnOnce() -> T) -> T {
    with_fuel(u64::MAX / 2, job).expect("no job takes that long")
}

/// A job on a thread of its own.
pub struct Task<'scope, T>(Option<ScopedJoinHandle<'scope, Result<T, Exhausted>>>);

impl<T> Task<'_, T> {
    /// Waits for the job. A thread that could not start counts as a lack of memory.
    pub fn join(self) -> Result<T, Exhausted> {
        self.0.ok_or(Exhausted::Memory)?.join().unwrap_or_else(|panic| resume_unwind(panic))
    }
}

pub fn spawn<'scope, T: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    budget: Budget,
    job: impl FnOnce() -> T + Send + 'scope,
) -> Task<'scope, T> {
    let on_its_thread = move || {
        IS_DEEP.set(true);
        budget.run(job)
    };
    Task(deep_thread().spawn_scoped(scope, on_its_thread).ok())
}

/// Maps `items` on all cores, if it [`may_share`], keeping their order.
pub fn parallel_map<I: Sync, T: Send>(items: &[I], job: impl Fn(&I) -> T + Sync) -> Vec<T> {
    if items.len() <= 1 || !may_share() {
        return items.iter().map(job).collect();
    }
    let next = AtomicUsize::new(0);
    let work = || {
        let claimed = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        claimed.map_while(|index| Some((index, job(items.get(index)?)))).collect::<Vec<_>>()
    };
    let shares: Vec<_> = thread::scope(|scope| {
        let tasks: Vec<_> = (0..cores().min(items.len())).map(|_| spawn(scope, Budget::current(), work)).collect();
        tasks.into_iter().map(Task::join).collect()
    });
    let mut done: Vec<_> = shares.into_iter().flat_map(|share| share.unwrap_or_else(|why| give_up(why))).collect();
    done.sort_by_key(|(index, _)| *index);
    done.into_iter().map(|(_, result)| result).collect()
}

/// Runs all `jobs` side by side, and cancels the others as soon as one result is `decisive`. Results keep their order.
/// Each job comes with its share of the cores' time, and the first has a `head_start`.
pub fn race<T: Send, J: FnOnce() -> T + Send>(
    jobs: Vec<(u32, J)>,
    head_start: Duration,
    decisive: impl Fn(&T) -> bool + Sync,
) -> Vec<Result<T, Exhausted>> {
    let budget = Budget::current().child();
    let (shares, jobs): (Vec<u32>, Vec<J>) = jobs.into_iter().unzip();
    let enter = |job: J| {
        check();
        let result = job();
        if decisive(&result) {
            budget.cancel();
        }
        result
    };
    thread::scope(|scope| {
        let start = |(job, lane): (J, Arc<Lane>)| {
            let mut its_budget = budget.clone();
            // A race within a race keeps the pace of the outer one.
            its_budget.lane.get_or_insert(lane);
            spawn(scope, its_budget, || enter(job))
        };
        let tasks: Vec<_> = jobs.into_iter().zip(Race::lanes(&shares, cores(), head_start)).map(start).collect();
        tasks.into_iter().map(Task::join).collect()
    })
}
