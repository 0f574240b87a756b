//! Traces in a terminal.

use super::Trace;
use crate::ltl::Signal;
use crate::spec::Spec;

/// Longer traces are shown in several blocks.
const STEPS_PER_BLOCK: usize = 32;
/// In rows.
const TALL: usize = 24;

impl Trace {
    /// One row for each signal, with 0 and 1. A tall table leaves out those that are always 0, unless `needed`.
    pub fn table(&self, spec: &Spec, needed: &[Signal]) -> String {
        let mut rows = self.signals.clone();
        rows.retain(|it| self.signals.len() <= TALL || needed.contains(it) || self.row(*it).contains(&true));
        let rest = if rows.len() < self.signals.len() { "Every signal that is not shown is always 0.\n" } else { "" };
        self.grid(spec, &rows, |_, value, width| format!("{:<width$}", u8::from(value))) + rest
    }

    /// One row for each signal, with a high and a low line.
    pub fn waveform(&self, spec: &Spec) -> String {
        self.grid(spec, &self.signals, |before, value, width| match (before, value) {
            (false, false) => "_".repeat(width),
            (true, true) => "‾".repeat(width),
            (false, true) => format!("/{}", "‾".repeat(width - 1)),
            (true, false) => format!("\\{}", "_".repeat(width - 1)),
        })
    }

    /// `cell` gets the value one step before, the value now, and the width.
    fn grid(&self, spec: &Spec, rows: &[Signal], cell: impl Fn(bool, bool, usize) -> String) -> String {
        let margin = rows.iter().map(|signal| spec.name(*signal).chars().count()).fold(4, usize::max);
        let line = |name: &str, cells: String| format!("{name:<margin$}  {cells}").trim_end().to_owned() + "\n";
        let steps: Vec<usize> = (0..self.letters.len()).collect();
        let block = |steps: &[usize]| {
            let width = steps[steps.len() - 1].to_string().len() + 1;
            let mut text = line("step", steps.iter().map(|step| format!("{step:<width$}")).collect());
            for &signal in rows {
                let at =
                    |step: &usize| cell(self.value(step.saturating_sub(1), signal), self.value(*step, signal), width);
                text += &line(spec.name(signal), steps.iter().map(at).collect());
            }
            text
        };
        let text = steps.chunks(STEPS_PER_BLOCK).map(block).collect::<Vec<_>>().join("\n");
        text + &self.repetition().map_or(String::new(), |sentence| sentence + "\n")
    }

    /// How the trace goes on, in words.
    pub fn repetition(&self) -> Option<String> {
        let last = self.letters.len() - 1;
        Some(match self.loop_start? {
            start if start == last => format!("Step {last} repeats for ever."),
            start => format!("Steps {start} to {last} repeat for ever."),
        })
    }
}
