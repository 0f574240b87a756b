//! Circuits in the formats of other tools.

pub mod aiger;
pub mod architecture;
mod dot;
mod files;
mod hoa;
pub mod machine;
mod module;
pub mod names;
pub mod refutation;
mod smv;
mod verilog;

pub use files::write_whole;
pub use module::{Module, Netlist};

use crate::collections::distinct;
use crate::spec::Spec;
use machine::{Machine, Size};

/// A file format for circuits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, clap::ValueEnum)]
#[non_exhaustive]
pub enum Format {
    /// ASCII AIGER
    Aag,
    /// Binary AIGER
    Aig,
    /// Synthesisable Verilog, with a top module in system.v
    #[value(alias = "v")]
    Verilog,
    /// NuSMV models; system.smv has the game's formulas too
    Smv,
    /// Minimal state machines in HOA
    Hoa,
    /// Minimal state diagrams for Graphviz; system.dot is the architecture
    Dot,
}

impl Format {
    fn extension(self) -> &'static str {
        match self {
            Format::Aag => "aag",
            Format::Aig => "aig",
            Format::Verilog => "v",
            Format::Smv => "smv",
            Format::Hoa => "hoa",
            Format::Dot => "dot",
        }
    }
}

/// Each file's name, with its content or the reason why it is refused.
pub fn render(spec: &Spec, netlist: &Netlist, formats: &[Format]) -> Vec<(String, Result<Vec<u8>, String>)> {
    let verilog = std::cell::LazyCell::new(|| verilog::Writer::new(spec, &netlist.carries));
    let file = |format: Format, module: &Module, is_system: bool| {
        let comment = if is_system { architecture::to_comment(spec, &netlist.carries) } else { String::new() };
        Ok(match format {
            Format::Aag => aiger::write(spec, module, aiger::Style::Ascii, &comment),
            Format::Aig => aiger::write(spec, module, aiger::Style::Binary, &comment),
            Format::Verilog if is_system => verilog::top(spec, module, &netlist.parts).into(),
            Format::Verilog => verilog.module(module).into(),
            Format::Smv => smv::model(spec, module, is_system).into(),
            Format::Hoa => hoa::automaton(spec, &module.name, &Machine::of(module, Size::LISTABLE)?).into(),
            Format::Dot if is_system => dot::architecture(spec, &architecture::links(spec, &netlist.carries)).into(),
            Format::Dot => dot::state_diagram(spec, &module.name, &Machine::of(module, Size::READABLE)?).into(),
        })
    };
    let modules = || netlist.parts.iter().map(|part| (part, false)).chain(netlist.system.iter().map(|all| (all, true)));
    let files = |format: Format| {
        modules().map(move |(module, is_system)| {
            (format!("{}.{}", module.name, format.extension()), file(format, module, is_system))
        })
    };
    distinct(formats.iter().copied()).into_iter().flat_map(files).collect()
}
