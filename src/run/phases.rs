//! The record of a run: which phase ran when and on which thread, the attempts, and the largest BDD.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::attempts::Attempt;
use super::budget::with_recorder;
use crate::collections::distinct;

/// One execution of a phase.
#[derive(Clone, Debug)]
pub struct Span {
    pub name: &'static str,
    /// A small number that tells threads apart.
    pub thread: usize,
    /// Counted from the start of the run.
    pub start: Duration,
    /// `None` while it runs.
    pub length: Option<Duration>,
}

/// Collects spans from all threads of a run. Clones share the record.
#[derive(Clone)]
pub struct Recorder(Arc<Record>);

struct Record {
    began: Instant,
    spans: Mutex<Vec<Span>>,
    attempts: Mutex<Vec<Attempt>>,
    peak_bdd_nodes: AtomicUsize,
}

impl Default for Recorder {
    fn default() -> Recorder {
        Recorder(Arc::new(Record {
            began: Instant::now(),
            spans: Mutex::default(),
            attempts: Mutex::default(),
            peak_bdd_nodes: 0.into(),
        }))
    }
}

impl Recorder {
    pub fn spans(&self) -> Vec<Span> {
        self.lock().clone()
    }

    /// In the order in which they began.
    pub fn attempts(&self) -> Vec<Attempt> {
        self.log().clone()
    }

    pub(super) fn log(&self) -> MutexGuard<'_, Vec<Attempt>> {
        self.0.attempts.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The innermost phase that each thread is in.
    pub fn running(&self) -> Vec<&'static str> {
        let open: BTreeMap<_, _> =
            self.lock().iter().filter(|span| span.length.is_none()).map(|span| (span.thread, span.name)).collect();
        distinct(open.into_values())
    }

    /// For each phase, in order of first start, the time during which at least one thread was in it.
    pub fn totals(&self) -> Vec<(&'static str, Duration)> {
        let mut totals: Vec<(&str, Duration, Duration)> = Vec::new();
        let mut spans = self.spans();
        spans.sort_by_key(|span| span.start);
        for span in spans {
            let index = totals.iter().position(|(name, ..)| *name == span.name).unwrap_or_else(|| {
                totals.push((span.name, Duration::ZERO, Duration::ZERO));
                totals.len() - 1
            });
            let (_, total, counted_until) = &mut totals[index];
            let end = span.length.map_or_else(|| self.elapsed(), |length| span.start + length);
            *total += end.saturating_sub(span.start.max(*counted_until));
            *counted_until = end.max(*counted_until);
        }
        totals.into_iter().map(|(name, total, _)| (name, total)).collect()
    }

    pub fn elapsed(&self) -> Duration {
        self.0.began.elapsed()
    }

    /// The most nodes that one BDD, or one workspace, has held.
    pub fn peak_bdd_nodes(&self) -> usize {
        self.0.peak_bdd_nodes.load(Ordering::Relaxed)
    }

    fn lock(&self) -> MutexGuard<'_, Vec<Span>> {
        self.0.spans.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

static THREADS: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    static THREAD: usize = THREADS.fetch_add(1, Ordering::Relaxed);
}

/// Closes its span even when the phase is stopped.
struct Open(Recorder, usize);

impl Drop for Open {
    fn drop(&mut self) {
        let span = &mut self.0.lock()[self.1];
        span.length = Some(self.0.elapsed() - span.start);
    }
}

/// Runs `job` and records it under `name`.
pub fn phase<T>(name: &'static str, job: impl FnOnce() -> T) -> T {
    let recorder = with_recorder(Recorder::clone);
    let span = Span { name, thread: THREAD.with(|id| *id), start: recorder.elapsed(), length: None };
    let index = {
        let mut spans = recorder.lock();
        spans.push(span);
        spans.len() - 1
    };
    let _open = Open(recorder, index);
    job()
}

pub fn note_bdd_nodes(nodes: usize) {
    with_recorder(|recorder| {
        if nodes > recorder.peak_bdd_nodes() {
            recorder.0.peak_bdd_nodes.fetch_max(nodes, Ordering::Relaxed);
        }
    });
}
