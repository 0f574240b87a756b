//! The phases of a run in Chrome's trace format, for Perfetto and `chrome://tracing`.

use serde_json::json;

use crate::run::{Recorder, Span};

/// A phase that is still running ends now.
pub fn chrome_trace(recorder: &Recorder) -> String {
    let (spans, now) = (recorder.spans(), recorder.elapsed());
    let event = |span: &Span| {
        let (start, length) = (span.start, span.length.unwrap_or_else(|| now - span.start));
        let [start, length] = [start, length].map(|time| time.as_nanos() as f64 / 1e3);
        json!({ "name": span.name, "cat": "phase", "ph": "X", "ts": start, "dur": length, "pid": 1, "tid": span.thread })
    };
    format!("{}\n", json!({ "traceEvents": spans.iter().map(event).collect::<Vec<_>>(), "displayTimeUnit": "ms" }))
}
