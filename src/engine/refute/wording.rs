//! Why no solution exists, in the user's terms.

use num_bigint::BigUint;

use super::easier::Easier;
use super::network::Network;
use super::prefix::Slot;
use crate::collections::{counted, distinct};
use crate::ltl::Signal;
use crate::spec::Spec;
use crate::verify::refutation::{Literal, Reduction};

const MOST_NAMES: usize = 4;
const LONGEST_QUOTE: usize = 80;
/// In bits.
const LONGEST_NUMBER: u64 = 30;

/// More must reach the `targets` from the `sources` than the `cut` between them can carry.
pub struct Shortage<'a> {
    pub receivers: &'a [usize],
    pub sources: &'a [Slot],
    pub targets: &'a [Slot],
    pub cut: Vec<Slot>,
    /// The cases to tell apart, and the words on the cut. `None` if the cut is empty and no two traces show the need.
    pub counts: Option<(BigUint, BigUint)>,
}

impl Shortage<'_> {
    pub fn describe(&self, spec: &Spec) -> String {
        let (who, about) = (processes(spec, self.receivers), signals(spec, self.sources));
        let deadline = self.targets.iter().map(|slot| slot.step).max().unwrap_or(0);
        let Some((classes, words)) = self.counts.as_ref().filter(|_| !self.cut.is_empty()) else {
            let them = if self.receivers.len() == 1 { "it" } else { "them" };
            let problem = match self.arrival(spec, deadline) {
                Some(step) if step > deadline => format!("nothing about {about} can reach {them} before step {step}"),
                Some(_) => format!("nothing about {about} can reach {them} in time"),
                None => format!("no wire leads to {them} from a process that reads {about}"),
            };
            let need = if self.counts.is_some() { "tell these two traces apart" } else { "learn something" };
            return format!("{who} must {need} by step {deadline}, and {problem}");
        };
        let wires = counted(distinct(self.cut.iter().map(|slot| slot.signal)).len(), "wire", "wires");
        let steps = counted(distinct(self.cut.iter().map(|slot| slot.step)).len(), "step", "steps");
        let channel = format!("{wires} ({}) in {steps}", signals(spec, &self.cut));
        let is_constrained = *words != BigUint::from(1u8) << self.cut.len();
        if classes.count_ones() == 1 && !is_constrained {
            let bits = counted(classes.bits() as usize - 1, "bit", "bits");
            return format!("{bits} about {about} must cross {channel} to reach {who} by step {deadline}");
        }
        let reason = if is_constrained { " within the guarantees" } else { "" };
        let (classes, words) = (amount(classes), amount(words));
        format!(
            "{who} must tell {classes} cases of {about} apart by step {deadline}, and {channel} can tell only \
             {words} apart{reason}"
        )
    }

    /// The first step at which a source can change one of the targets' signals.
    fn arrival(&self, spec: &Spec, deadline: usize) -> Option<usize> {
        let latest = self.sources.iter().map(|slot| slot.step).max().unwrap_or(0).max(deadline);
        let reached = Network::new(spec, latest + spec.processes.len() + 1).after(self.sources);
        let wanted = distinct(self.targets.iter().map(|slot| slot.signal));
        reached.iter().filter(|slot| wanted.contains(&slot.signal)).map(|slot| slot.step).min()
    }
}

/// A long number as a power of two, which is exact or given to two places.
fn amount(count: &BigUint) -> String {
    let Some(dropped) = count.bits().checked_sub(LONGEST_NUMBER) else { return count.to_string() };
    let lower = count.bits() - 1;
    match u64::try_from(count - (BigUint::from(1_u8) << lower)) {
        Ok(0) => format!("2^{lower}"),
        Ok(1) => format!("2^{lower} + 1"),
        _ => format!(
            "about 2^{:.2}",
            u64::try_from(count >> dropped).map_or(0.0, |top| (top as f64).log2()) + dropped as f64
        ),
    }
}

/// How little of its freedom the environment needs, and what the processes were granted. Empty if neither is of note.
pub fn reductions(spec: &Spec, reductions: &[Reduction]) -> String {
    let mut notes = Vec::new();
    for reduction in reductions {
        match reduction {
            Reduction::Tie(ties) => {
                let links = ties.iter().filter(|(_, source)| source.signal.is_some_and(|it| spec.writer(it).is_some()));
                let links: Vec<Signal> = links.map(|(input, _)| *input).collect();
                notes.extend((!links.is_empty()).then(|| format!("the links to {} never fail", names(spec, links))));
            }
            Reduction::Merge(merged) => {
                notes.push(format!("{} are one process", listed(merged.iter().map(String::as_str).collect())));
            }
            Reduction::Keep(_) => {}
        }
    }
    let ties = reductions.iter().filter_map(|it| if let Reduction::Tie(ties) = it { Some(ties) } else { None });
    let held = ties.flatten().filter(|(_, source)| source.signal.is_none()).map(|(input, _)| *input);
    let held: Vec<Signal> = held.collect();
    let held = if held.is_empty() { String::new() } else { format!(", when {} never changes", names(spec, held)) };
    if notes.is_empty() { held } else { format!("{held}, even if {}", notes.join(" and ")) }
}

pub fn crowded(spec: &Spec, demands: &[Vec<Literal>], resources: usize) -> String {
    let slots: Vec<Slot> = demands.iter().flatten().map(|(slot, _)| *slot).collect();
    let deadline = slots.iter().map(|slot| slot.step).max().unwrap_or(0);
    format!(
        "on this trace the guarantees make {} demands on {} by step {deadline}, and since these exclude each other, \
         only {resources} can be met",
        demands.len(),
        signals(spec, &slots)
    )
}

pub fn with_copies(easier: &Easier, copies: usize) -> String {
    let (who, what) = (deciders(&easier.spec), quoted(easier));
    match copies {
        1 => format!("the environment can violate {what} even if every process sees every signal"),
        _ => format!(
            "to meet {what}, {who} must tell {copies} traces apart, and whatever the processes do, the \
             environment can keep that from happening in time"
        ),
    }
}

pub fn within_horizon(easier: &Easier, traces: usize, deadline: usize) -> String {
    let (who, what) = (deciders(&easier.spec), quoted(easier));
    match traces {
        1 => format!("no outputs meet {what} up to step {deadline} of this trace"),
        _ => format!(
            "whatever the processes do, one of these {traces} traces violates {what} by step {deadline}: {who} cannot \
             tell them apart in time"
        ),
    }
}

fn quoted(Easier { spec, as_written, .. }: &Easier) -> String {
    let shown = &as_written.clone().unwrap_or_else(|| spec.guarantee());
    let text = (shown.subformulas().len() <= LONGEST_QUOTE).then(|| spec.show(shown));
    text.filter(|text| text.len() <= LONGEST_QUOTE).map_or("the guarantees".into(), |text| format!("`{text}`"))
}

/// The writers of the outputs in the guarantees; of those that are not wires, if there are any.
fn deciders(spec: &Spec) -> String {
    let is_wire = |signal: &Signal| spec.processes.iter().any(|process| process.reads.contains(signal));
    let mut outputs = super::parts::signals_behind(spec, &spec.guarantee());
    outputs.retain(|signal| spec.writer(*signal).is_some());
    if !outputs.iter().all(is_wire) {
        outputs.retain(|signal| !is_wire(signal));
    }
    processes(spec, &distinct(outputs.into_iter().filter_map(|signal| spec.writer(signal))))
}

fn processes(spec: &Spec, indices: &[usize]) -> String {
    listed(indices.iter().map(|index| spec.processes[*index].name.as_str()).collect())
}

fn signals(spec: &Spec, slots: &[Slot]) -> String {
    names(spec, distinct(slots.iter().map(|slot| slot.signal)))
}

/// A bus stands for its elements when there are several.
fn names(spec: &Spec, mut signals: Vec<Signal>) -> String {
    signals.sort_unstable();
    let name = |signal: &Signal| match &spec.signals[signal.index()].bus {
        Some((bus, _)) if signals.len() > 1 => bus.as_str(),
        _ => spec.name(*signal),
    };
    listed(distinct(signals.iter().map(name)))
}

fn listed(names: Vec<&str>) -> String {
    match &names[..] {
        [] => "the processes".into(),
        [only] => (*only).into(),
        [most @ .., last] if names.len() <= MOST_NAMES => format!("{} and {last}", most.join(", ")),
        _ => format!("{} and {} more", names[..MOST_NAMES].join(", "), names.len() - MOST_NAMES),
    }
}
