//! An explanation in plain words.

use std::fmt::{Display, Formatter, Result};

use super::explanation::{Class, Explanation, Flow, Part, Process, Relation, Slot, Wire, Witness};
use crate::collections::shortened;

/// A longer formula or number is cut short. The JSON has it whole.
const MOST_CHARACTERS: usize = 240;
const MOST_SLOTS: usize = 16;
const UNDECIDED: &str = "undecided within the work allowed";

fn cut(text: &str) -> String {
    match text.char_indices().nth(MOST_CHARACTERS) {
        Some((end, _)) => format!("{} ...", &text[..end]),
        None => text.to_owned(),
    }
}

fn classes(count: Option<&String>) -> String {
    let Some(count) = count else { return format!("the number of classes is {UNDECIDED}") };
    match count.parse::<num_bigint::BigUint>() {
        Err(_) => "unbounded classes, so new information must flow forever".to_owned(),
        Ok(number) if number.bits() > 16 && number.count_ones() == 1 => format!("2^{} classes", number.bits() - 1),
        Ok(_) => format!("{} classes", cut(count)),
    }
}

impl Display for Explanation {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        self.processes.iter().try_for_each(|process| writeln!(f, "{process}"))?;
        match &self.wires {
            Some(wires) => wires.iter().try_for_each(|wire| writeln!(f, "{wire}"))?,
            None => writeln!(
                f,
                "The flow engine found no protocol for the wires; `inflow solve` tries other methods too.\n"
            )?,
        }
        if !self.is_thorough && self.processes.iter().any(Process::has_open_questions) {
            writeln!(f, "`--thorough` allows more work for what is undecided.")?;
        }
        writeln!(f, "A trace lists the signals that are true at each step.")
    }
}

impl Process {
    fn has_open_questions(&self) -> bool {
        let relations = [&self.delta, &self.lambda];
        self.uniform.is_none()
            || relations.iter().any(|relation| matches!(relation, Relation::Undecided))
            || self.flows.iter().any(|flow| flow.classes.is_none())
    }
}

impl Display for Process {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        writeln!(f, "Process {}", self.name)?;
        if self.specification == "true" {
            return writeln!(f, "  has no guarantee, so it need learn nothing for itself");
        }
        writeln!(f, "  must guarantee  {}", cut(&self.specification))?;
        self.flows.iter().try_for_each(|flow| writeln!(f, "  {flow}"))?;
        if !self.unread.is_empty() {
            writeln!(f, "  depends on inputs that no process reads: {}", cut(&self.unread.join(", ")))?;
        } else if self.flows.is_empty() {
            writeln!(f, "  no two traces force information to flow to it")?;
        }
        write!(f, "  Δ, the traces that it must tell apart, {}", self.delta)?;
        write!(f, "  Λ, where on the left trace it must rule out the right one in finite time, {}", self.lambda)?;
        if self.deadline == Some(true) {
            writeln!(f, "  it has a deadline: on some pair in Λ, no outputs let it wait for news")?;
        }
        match (&self.witness, self.uniform) {
            (Some(witness), _) => {
                write!(f, "  Λ is not uniform, so a solution may do without a time bound:\n{witness}")?
            }
            (_, Some(_)) => writeln!(f, "  Λ is uniform, so every solution meets the time-bounded assumption χ")?,
            (_, None) => writeln!(f, "  whether Λ is uniform is {UNDECIDED}")?,
        }
        self.parts.iter().filter(|part| !part.classes.is_empty()).try_for_each(|part| {
            match part.copies {
                _ if part.specification == self.specification => write!(f, "  {}", classes(part.count.as_ref()))?,
                1 => write!(f, "  {} for the part {}", classes(part.count.as_ref()), cut(&part.specification))?,
                n => write!(
                    f,
                    "  {} for each of {n} parts like {}",
                    classes(part.count.as_ref()),
                    cut(&part.specification)
                )?,
            }
            part.fmt(f)
        })
    }
}

impl Display for Flow {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let verb = if self.classes.is_some() { "must learn" } else { "may have to learn" };
        write!(f, "{verb} about {} from {}: {}", self.about_in_short, self.from, classes(self.classes.as_ref()))?;
        if self.by_protocol {
            write!(f, " (in the flow engine's protocol)")?;
        }
        if self.wired { Ok(()) } else { write!(f, "; no wire leads from there") }
    }
}

impl Display for Relation {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Relation::Empty => writeln!(f, "is empty"),
            Relation::Nonempty { left, right } => writeln!(f, "has\n    left   {left}\n    right  {right}"),
            Relation::Undecided => writeln!(f, "is {UNDECIDED}"),
        }
    }
}

impl Display for Witness {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        writeln!(f, "    on the trace      {}", self.trace)?;
        writeln!(f, "    with the outputs  {}", self.outputs)?;
        writeln!(f, "    it must rule out traces that go wrong arbitrarily late, and until then follow")?;
        writeln!(f, "                      {}", self.limit)
    }
}

impl Display for Part {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let is_whole = self.count == Some(self.classes.len().to_string());
        writeln!(f, "{}:", if is_whole { "" } else { ", among them" })?;
        self.classes.iter().try_for_each(|class| class.fmt(f))?;
        match &self.component {
            Some(component) => writeln!(f, "    component specification: {}", cut(component)),
            None => {
                writeln!(f, "    component specification: if just one class is announced, its relativized one holds")
            }
        }
    }
}

impl Display for Class {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match &self.formula {
            Some(formula) => writeln!(f, "    {}: {}", self.name, cut(formula))?,
            None => writeln!(f, "    {}: the traces like {}", self.name, self.example)?,
        }
        let scope = if self.for_all.is_empty() { "" } else { "for every trace of the class, " };
        writeln!(f, "      relativized: {scope}{}", cut(&self.relativized))
    }
}

impl Display for Wire {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        writeln!(f, "Wire {}, from {} to {}", self.name, self.from, shortened(self.to.clone(), 4).join(", "))?;
        let slots = self.slots.iter().map(Slot::to_string).collect();
        shortened(slots, MOST_SLOTS).iter().try_for_each(|slot| writeln!(f, "  {slot}"))
    }
}

impl Display for Slot {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        write!(f, "at {}: {}, ", self.when, cut(&self.carries))?;
        match self.delay {
            Some(1) => write!(f, "at most 1 step late"),
            Some(steps) => write!(f, "at most {steps} steps late"),
            None => write!(f, "with no bound on the delay"),
        }
    }
}
