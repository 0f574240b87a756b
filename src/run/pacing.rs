//! Sharing the cores among methods that run side by side.
//!
//! As many methods run as there are cores: those that have had the least time for their share. The others rest between
//! two looks at their budget. A method that is about to answer *has priority*, which multiplies its share.

use std::cell::Cell;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// A method runs at least this long at a time.
const TURN: Duration = Duration::from_millis(10);
const PRIORITY_FACTOR: f64 = 4.0;
/// The head start lasts so much longer while the first method has priority.
const GRACE: Duration = Duration::from_millis(60);

struct Account {
    share: f64,
    /// How many of its jobs have priority. Each multiplies the share.
    urgent: i32,
    /// The seconds that it has run, divided by its share.
    used: f64,
    is_running: bool,
    is_over: bool,
}

struct Schedule {
    accounts: Vec<Account>,
    cores: usize,
    /// Until then the first method has all cores, free of charge, unless it ends.
    head_start_ends: Instant,
    revised: Instant,
}

impl Schedule {
    fn revise(&mut self, now: Instant) {
        let grace = if self.accounts[0].urgent > 0 { GRACE } else { Duration::ZERO };
        let has_head_start = now < self.head_start_ends + grace && !self.accounts[0].is_over;
        let seconds = if has_head_start { 0.0 } else { now.saturating_duration_since(self.revised).as_secs_f64() };
        self.revised = now;
        for account in self.accounts.iter_mut().filter(|account| account.is_running) {
            account.used += seconds / account.share / PRIORITY_FACTOR.powi(account.urgent);
            account.is_running = false;
        }
        let mut queue: Vec<&mut Account> = self.accounts.iter_mut().filter(|account| !account.is_over).collect();
        if !has_head_start {
            queue.sort_by(|a, b| a.used.total_cmp(&b.used));
        }
        let places = if has_head_start { 1 } else { self.cores };
        queue.into_iter().take(places).for_each(|account| account.is_running = true);
    }
}

/// What the methods of one race share.
pub struct Race {
    schedule: Mutex<Schedule>,
    revised: Condvar,
}

/// One method's place in a race.
pub struct Lane {
    race: Arc<Race>,
    index: usize,
}

/// Priority for a lane, until this is dropped.
pub struct Priority(Arc<Lane>);

thread_local! {
    static LOOKED: Cell<Option<Instant>> = const { Cell::new(None) };
}

impl Race {
    /// A lane for each of the `shares`.
    pub fn lanes(shares: &[u32], cores: usize, head_start: Duration) -> Vec<Arc<Lane>> {
        let now = Instant::now();
        let accounts = shares.iter().map(account).collect();
        let mut schedule = Schedule { accounts, cores, head_start_ends: now + head_start, revised: now };
        schedule.revise(now);
        let race = Arc::new(Race { schedule: Mutex::new(schedule), revised: Condvar::new() });
        (0..shares.len()).map(|index| Arc::new(Lane { race: race.clone(), index })).collect()
    }

    fn schedule(&self) -> MutexGuard<'_, Schedule> {
        self.schedule.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn account(share: &u32) -> Account {
    Account { share: f64::from(*share), urgent: 0, used: 0.0, is_running: false, is_over: false }
}

impl Lane {
    pub fn priority(self: &Arc<Lane>) -> Priority {
        self.race.schedule().accounts[self.index].urgent += 1;
        Priority(self.clone())
    }

    /// Rests until it is this lane's turn, or the thread `must_stop`.
    pub(super) fn give_way(&self, must_stop: impl Fn() -> bool) {
        if LOOKED.get().is_some_and(|looked| looked.elapsed() < TURN / 4) {
            return;
        }
        let mut schedule = self.race.schedule();
        loop {
            if schedule.revised.elapsed() >= TURN {
                schedule.revise(Instant::now());
                self.race.revised.notify_all();
            }
            if schedule.accounts[self.index].is_running || must_stop() {
                break;
            }
            schedule = self.race.revised.wait_timeout(schedule, 2 * TURN).unwrap_or_else(PoisonError::into_inner).0;
        }
        LOOKED.set(Some(Instant::now()));
    }
}

impl Drop for Lane {
    fn drop(&mut self) {
        let mut schedule = self.race.schedule();
        schedule.accounts[self.index].is_over = true;
        schedule.revise(Instant::now());
        self.race.revised.notify_all();
    }
}

impl Drop for Priority {
    fn drop(&mut self) {
        self.0.race.schedule().accounts[self.0.index].urgent -= 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn turns_follow_the_shares_after_the_head_start() {
        const HEAD_START: Duration = Duration::from_millis(40);
        let (began, accounts) = (Instant::now(), [1, 2, 1, 2].iter().map(account).collect());
        let mut schedule = Schedule { accounts, cores: 2, head_start_ends: began + HEAD_START, revised: began };
        schedule.accounts[2].urgent = 1;
        let mut turns = [0; 4];
        for turn in 0..900 {
            schedule.revise(began + TURN * turn);
            let running: Vec<usize> = (0..4).filter(|index| schedule.accounts[*index].is_running).collect();
            assert!(if TURN * turn < HEAD_START { running == [0] } else { running.len() == 2 });
            running.into_iter().for_each(|index| turns[index] += 1);
        }
        for (turns, fair) in turns.into_iter().zip([200_i32, 400, 800, 400]) {
            assert!(fair.abs_diff(turns) < 10, "{turns} for {fair}");
        }
    }
}
