//! Synthesisable Verilog-2001 for a reviewer: one module for each process, and a top module that wires them.
//!
//! All that it tells is read off the circuit, so a stored AIGER file gives the same text. Every latch stays one bit of
//! a register. `control` finds the counters and the small state machines, `registers` names the rest, `sections` sorts
//! them by link, and `terms` turns gates back into expressions.

mod control;
mod interface;
mod logic;
mod registers;
mod sections;
mod terms;

use self::control::{Control, Update, Value};
use self::interface::{Interface, escaped};
use self::logic::Logic;
use self::registers::Register;
use self::sections::Section;
use self::terms::Terms;
use super::Module;
use super::architecture::Carries;
use crate::circuit::Lit;
use crate::collections::Map;
use crate::ltl::Signal;
use crate::spec::Spec;

pub struct Writer<'a> {
    spec: &'a Spec,
    carries: &'a Carries,
    /// The processes that read each signal.
    readers: Vec<Vec<usize>>,
}

impl Writer<'_> {
    pub fn new<'a>(spec: &'a Spec, carries: &'a Carries) -> Writer<'a> {
        let mut readers = vec![Vec::new(); spec.signals.len()];
        for (index, process) in spec.processes.iter().enumerate() {
            process.reads.iter().for_each(|signal| readers[signal.index()].push(index));
        }
        Writer { spec, carries, readers }
    }

    pub fn module(&self, module: &Module) -> String {
        let mut interface = Interface::of(self.spec, module);
        let mut logic = Logic::new(&module.circuit);
        let control = Control::find(&mut logic);
        let registers = registers::named(self.spec, &mut logic, &control, &mut interface);
        let sections = sections::sorted(self, &module.circuit, &registers);
        let outputs = module.circuit.outputs.iter().map(|&(signal, lit)| (signal, control.value(&mut logic, lit)));
        let outputs: Map<Signal, Value> = outputs.collect();

        let updates = registers.iter().flat_map(|register| register.update.lits());
        let roots: Vec<Lit> = updates.chain(outputs.values().flat_map(Value::lits)).collect();
        let header = interface.header(&module.name);
        let mut terms = Terms::new(&logic.circuit, &roots, &registers, &mut interface);
        let body: String = sections.iter().map(|it| section(it, &registers, &outputs, &mut terms)).collect();
        let unused = terms.unused(!registers.is_empty());
        format!("{header}{}{body}{unused}endmodule\n", declarations(&registers))
    }
}

fn declarations(registers: &[Register]) -> String {
    let mut text = String::new();
    for register in registers {
        let Register { name, comment, .. } = register;
        let range = if register.bits.len() == 1 { String::new() } else { format!("[{}:0] ", register.bits.len() - 1) };
        for (value, state) in &register.states {
            text += &format!("  localparam {range}{state} = {};\n", register.number(*value));
        }
        text +=
            &format!("  reg {range}{name};  initial {name} = {};  // {comment}\n", register.constant(register.reset));
    }
    if text.is_empty() { text } else { format!("\n  // ---- Registers\n{text}") }
}

fn section(section: &Section, registers: &[Register], outputs: &Map<Signal, Value>, terms: &mut Terms) -> String {
    let mut resets = String::new();
    let mut updates = String::new();
    for register in section.registers.iter().map(|index| &registers[*index]) {
        resets += &format!("      {} <= {};\n", register.name, register.constant(register.reset));
        updates += &update(register, terms);
    }
    let mut statements = String::new();
    if !updates.is_empty() {
        let Interface { clock, reset, .. } = &terms.interface;
        statements += &format!(
            "  always @(posedge {clock})\n    if ({reset}) begin\n{resets}    end else begin\n{updates}    end\n"
        );
    }
    for signal in &section.outputs {
        let value = terms.value(&outputs[signal], "    ");
        statements += &format!("  assign {} ={value};\n", terms.interface.select(&[*signal]));
    }
    let comments: String = section.comments.iter().map(|line| format!("  // {}\n", printable(line))).collect();
    format!("\n  // ---- {}\n{comments}{}{statements}", printable(&section.title), terms.take_wires())
}

/// A comment ends at a line break, and some tools read nothing but ASCII.
fn printable(text: &str) -> String {
    text.chars().map(|c| if c.is_ascii_graphic() && c != '\\' { c } else { ' ' }).collect()
}

fn update(register: &Register, terms: &mut Terms) -> String {
    let name = &register.name;
    match &register.update {
        Update::Next(Value::ByState { group, arms }) if matches!(arms[..], [_, (_, kept)] if kept == register.bits[0]) =>
        {
            format!("      if ({}) {name} <= {};\n", terms.is_in(*group, &arms[0].0), terms.expression(arms[0].1))
        }
        Update::Next(value) => format!("      {name} <={};\n", terms.value(value, "        ")),
        Update::Count { last, then } => {
            terms.note_read(register);
            let [last, then, one] = [*last, *then, 1].map(|value| register.number(value));
            format!("      {name} <= {name} == {last} ? {then} : {name} + {one};\n")
        }
        Update::Case(states) => {
            terms.note_read(register);
            let mut text = format!("      case ({name})\n");
            for (state, branches) in states {
                text += &format!("        {}:", register.constant(*state));
                for (place, (condition, target)) in branches.iter().enumerate() {
                    let lead = match (place, *condition) {
                        (0, Lit::TRUE) => " ".to_owned(),
                        (0, _) => format!("\n          if ({}) ", terms.expression(*condition)),
                        (_, Lit::TRUE) => "          else ".to_owned(),
                        _ => format!("          else if ({}) ", terms.expression(*condition)),
                    };
                    text += &format!("{lead}{name} <= {};\n", register.constant(*target));
                }
            }
            if states.len() < 1 << register.bits.len() {
                text +=
                    &format!("        default: {name} <= {};  // never reached\n", register.constant(register.reset));
            }
            text + "      endcase\n"
        }
    }
}

pub fn top(spec: &Spec, system: &Module, parts: &[Module]) -> String {
    let mut outer = Interface::of(spec, system);
    // A bus whose elements feed each other within a step is no loop, but Verilator cannot tell.
    let mut text = format!("// verilator lint_off UNOPTFLAT\n{}", outer.header(&system.name));
    let mut is_read = vec![false; spec.signals.len()];
    for part in parts {
        let inner = Interface::of(spec, part);
        part.reads().iter().for_each(|signal| is_read[signal.index()] = true);
        let mut pins = vec![format!(".{}({})", inner.clock, outer.clock), format!(".{}({})", inner.reset, outer.reset)];
        pins.extend(inner.ports.iter().map(|(_, name, port)| format!(".{name}({})", outer.select(&port.signals))));
        let instance = outer.fresh(&format!("u_{}", part.name));
        text += &format!("  {} {instance} ({});\n", escaped(&part.name), pins.join(", "));
    }
    let unread = system.reads().into_iter().filter(|signal| !is_read[signal.index()]);
    let unread = unread.map(|signal| outer.select(&[signal])).collect();
    text + &terms::sink(unread, &mut outer) + "endmodule\n"
}
