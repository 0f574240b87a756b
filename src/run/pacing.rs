//! Sharing the cores among methods that run side by side.
//!
//! A method that is likely to answer *has priority*. While one has, the others rest between two looks at their budget.
//! Their share starts at nothing and grows, so that a method that keeps its priority in vain starves nobody.

use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// Most games are settled within this time, by the method that has priority at the start.
const HEAD_START: Duration = Duration::from_millis(250);
/// After this long, the methods without priority have one core between them.
const RAMP: Duration = Duration::from_secs(4);
/// How often a resting method looks at its budget.
const POLL: Duration = Duration::from_millis(20);
/// A method works at least this long between two rests.
const SHORTEST_TURN: Duration = Duration::from_millis(2);

/// What the methods of one race share.
pub struct Race {
    began: Instant,
    running: AtomicUsize,
    /// How many jobs have priority.
    urgent: Mutex<usize>,
    changed: Condvar,
}

/// One method's place in a race.
pub struct Lane {
    race: Arc<Race>,
    urgent: AtomicUsize,
}

/// Priority for a lane, until this is dropped.
pub struct Priority(Arc<Lane>);

thread_local! {
    static RESTED: Cell<Option<Instant>> = const { Cell::new(None) };
}

impl Race {
    pub fn new() -> Arc<Race> {
        Arc::new(Race { began: Instant::now(), running: 0.into(), urgent: Mutex::new(0), changed: Condvar::new() })
    }

    pub fn lane(self: &Arc<Race>) -> Arc<Lane> {
        self.running.fetch_add(1, Ordering::Relaxed);
        Arc::new(Lane { race: self.clone(), urgent: 0.into() })
    }

    fn urgent(&self) -> MutexGuard<'_, usize> {
        self.urgent.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// How long a method without priority rests after it has `worked`.
    fn rest_after(&self, worked: Duration) -> Duration {
        let age = self.began.elapsed();
        if age < HEAD_START {
            return HEAD_START - age;
        }
        let others = self.running.load(Ordering::Relaxed).saturating_sub(1).max(1);
        let share = age.div_duration_f64(RAMP).min(1.0) / others as f64;
        worked.mul_f64(1.0 / share - 1.0)
    }
}

impl Lane {
    pub fn priority(self: &Arc<Lane>) -> Priority {
        self.urgent.fetch_add(1, Ordering::Relaxed);
        *self.race.urgent() += 1;
        Priority(self.clone())
    }

    /// Rests while another lane has priority, until the rest is over or the thread `must_stop`.
    pub(super) fn give_way(&self, must_stop: impl Fn() -> bool) {
        let worked = RESTED.get().map(|rested| rested.elapsed());
        if worked.is_some_and(|worked| worked < SHORTEST_TURN) {
            return;
        }
        let until = Instant::now() + self.race.rest_after(worked.unwrap_or_default());
        let is_outranked = |urgent: &mut usize| *urgent > 0 && self.urgent.load(Ordering::Relaxed) == 0;
        while let Some(rest) = until.checked_duration_since(Instant::now()) {
            let waited = self.race.changed.wait_timeout_while(self.race.urgent(), rest.min(POLL), is_outranked);
            let still_outranked = waited.is_ok_and(|(_, wait)| wait.timed_out());
            if !still_outranked || must_stop() {
                break;
            }
        }
        RESTED.set(Some(Instant::now()));
    }
}

impl Drop for Lane {
    fn drop(&mut self) {
        self.race.running.fetch_sub(1, Ordering::Relaxed);
    }
}

impl Drop for Priority {
    fn drop(&mut self) {
        self.0.urgent.fetch_sub(1, Ordering::Relaxed);
        *self.0.race.urgent() -= 1;
        self.0.race.changed.notify_all();
    }
}
