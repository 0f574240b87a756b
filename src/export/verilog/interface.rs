//! The ports of a module, and what Verilog allows as a name.

use crate::collections::Map;
use crate::export::Module;
use crate::export::names::{Names, is_plain, restricted};
use crate::ltl::Signal;
use crate::spec::Spec;
use crate::spec::ports::{Port, ports};

/// Of Verilog, SystemVerilog and Icarus Verilog's extensions.
const KEYWORDS: &str = "accept_on alias always always_comb always_ff always_latch and assert assign assume automatic \
    before begin bind bins binsof bit bool break buf bufif0 bufif1 byte case casex casez cell chandle checker class \
    clocking cmos config const constraint context continue cover covergroup coverpoint cross deassign default defparam \
    design disable dist do edge else end endcase endchecker endclass endclocking endconfig endfunction endgenerate \
    endgroup endinterface endmodule endpackage endprimitive endprogram endproperty endsequence endspecify endtable \
    endtask enum event eventually expect export extends extern final first_match for force foreach forever fork \
    forkjoin function generate genvar global highz0 highz1 if iff ifnone ignore_bins illegal_bins implements implies \
    import incdir include initial inout input inside instance int integer interconnect interface intersect join \
    join_any join_none large let liblist library local localparam logic longint macromodule matches medium modport \
    module nand negedge nettype new nexttime nmos nor noshowcancelled not notif0 notif1 null or output package packed \
    parameter pmos posedge primitive priority program property protected pull0 pull1 pulldown pullup \
    pulsestyle_ondetect pulsestyle_onevent pure rand randc randcase randsequence rcmos real realtime ref reg reject_on \
    release repeat restrict return rnmos rpmos rtran rtranif0 rtranif1 s_always s_eventually s_nexttime s_until \
    s_until_with scalared sequence shortint shortreal showcancelled signed small soft solve specify specparam static \
    string strong strong0 strong1 struct super supply0 supply1 sync_accept_on sync_reject_on table tagged task this \
    throughout time timeprecision timeunit tran tranif0 tranif1 tri tri0 tri1 triand trior trireg type typedef union \
    unique unique0 unsigned until until_with untyped use uwire var vectored virtual void wait wait_order wand weak \
    weak0 weak1 while wildcard wire with within wone wor wreal xnor xor";

/// Verilator takes these for its own even when they are escaped.
const UNESCAPABLE: [&str; 5] = ["mailbox", "process", "semaphore", "super", "this"];

/// An escaped identifier may hold any visible ASCII, but preprocessors act on quotes, backticks and comments in it.
fn legal(name: &str) -> String {
    let visible = restricted(name, |c| c.is_ascii_graphic() && !"`\"/\\".contains(c));
    if UNESCAPABLE.contains(&name) { visible + "_" } else { visible }
}

pub fn escaped(name: &str) -> String {
    if is_plain(name, KEYWORDS) { name.to_owned() } else { format!("\\{name} ") }
}

/// The ports of one module, and the identifiers that they take.
pub struct Interface<'a> {
    /// With direction and identifier.
    pub ports: Vec<(&'static str, String, Port<'a>)>,
    pub clock: String,
    pub reset: String,
    /// Each signal's identifier, and its index if that is a vector.
    places: Map<Signal, (String, Option<usize>)>,
    names: Names,
}

impl Interface<'_> {
    pub fn of<'a>(spec: &'a Spec, module: &Module) -> Interface<'a> {
        let directed = |direction, signals: Vec<_>| ports(spec, &signals).into_iter().map(move |it| (direction, it));
        let ports: Vec<_> = directed("input", module.reads()).chain(directed("output", module.writes())).collect();
        let mut pieces: Map<&str, usize> = Map::default();
        ports.iter().for_each(|(_, port)| *pieces.entry(port.name).or_default() += 1);
        let wanted = |(_, port): &(_, Port)| match port.range() {
            Some((low, high)) if pieces[port.name] > 1 => format!("{}_{low}_{high}", port.name),
            _ => port.name.to_owned(),
        };
        let mut names = Names::new(legal);
        if module.name == "system" {
            // Verilator refuses a port that is named like the top module.
            names.fresh("system");
        }
        let identifiers = names.all(&ports.iter().map(wanted).collect::<Vec<_>>());
        let ports: Vec<_> =
            ports.into_iter().zip(identifiers).map(|((to, port), id)| (to, escaped(&id), port)).collect();
        let mut places = Map::default();
        for (_, name, port) in &ports {
            let place =
                |(offset, signal): (usize, &Signal)| (*signal, (name.clone(), port.low.map(|low| low + offset)));
            places.extend(port.signals.iter().enumerate().map(place));
        }
        Interface { ports, clock: names.fresh("clk"), reset: names.fresh("rst"), places, names }
    }

    /// An identifier like `wanted` that no port or earlier call has.
    pub fn fresh(&mut self, wanted: &str) -> String {
        escaped(&self.names.fresh(wanted))
    }

    pub fn header(&self, name: &str) -> String {
        let mut lines = vec![format!("input wire {}", self.clock), format!("input wire {}", self.reset)];
        for (direction, name, port) in &self.ports {
            let range = port.range().map_or(String::new(), |(low, high)| format!("[{high}:{low}] "));
            lines.push(format!("{direction} wire {range}{name}"));
        }
        format!(
            "// One step per rising edge of {}. {} is synchronous and active high.\n\
             // verilator lint_off SYMRSVDWORD\nmodule {} (\n  {}\n);\n",
            self.clock,
            self.reset,
            escaped(name),
            lines.join(",\n  ")
        )
    }

    /// The expression for neighbouring elements of one bus, or for one signal.
    pub fn select(&self, signals: &[Signal]) -> String {
        match &self.places[&signals[0]] {
            (name, None) => name.clone(),
            (name, Some(low)) if signals.len() == 1 => format!("{name}[{low}]"),
            (name, Some(low)) => format!("{name}[{}:{low}]", low + signals.len() - 1),
        }
    }
}
