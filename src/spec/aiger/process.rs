//! An AIGER file as the circuit of one process: which of its ports is which signal.

use super::File;
use crate::circuit::{Circuit, Lit};
use crate::collections::{Map, Set};
use crate::ltl::Signal;
use crate::spec::ports::{by_name, listed, ports};
use crate::spec::{Error, Process, Spec};

pub struct Reader<'a> {
    spec: &'a Spec,
    signals: Map<String, Signal>,
}

/// A circuit over the game's signals.
pub struct Loaded {
    pub circuit: Circuit,
    /// The latches that may start either way, each with its description. In `circuit` they start at 0.
    pub uninitialised: Vec<(Lit, String)>,
    /// What the reader has assumed.
    pub warnings: Vec<String>,
}

/// What an input of the file stands for.
#[derive(Clone, Copy)]
enum Input {
    Signal(Signal),
    /// Hardware tools list ports that no gate reads, such as the clock.
    Unused,
    /// Yosys's `-zinit` makes an input of each initial value that is left open.
    Initial,
    /// A game has no reset: its run begins when the reset has ended.
    Reset {
        active: bool,
    },
}

impl Loaded {
    /// The circuit, if it has only one way to start.
    pub fn initialised(self) -> Result<Circuit, String> {
        match self.uninitialised.first() {
            Some((_, latch)) => Err(format!("{latch} has no reset value; give each register an initial value")),
            None => Ok(self.circuit),
        }
    }
}

impl Reader<'_> {
    pub fn new(spec: &Spec) -> Reader<'_> {
        Reader { spec, signals: by_name(spec) }
    }

    /// The circuit of `process`: the game's own if it gives one, and else that of the file.
    pub fn read(&self, process: &Process, bytes: &[u8]) -> Result<Circuit, String> {
        process.given.clone().map_or_else(|| self.load(process, bytes)?.initialised(), Ok)
    }

    /// Ports are matched by name, or by position in a file that gives them no names of their own.
    pub fn load(&self, process: &Process, bytes: &[u8]) -> Result<Loaded, String> {
        let file = File::parse(bytes)?;
        let mut warnings = Vec::new();
        let (inputs, outputs) = match self.is_positional(&file) {
            true => by_position(&file, process)?,
            false => (self.inputs(&file, process, &mut warnings)?, self.outputs(&file, process, &mut warnings)?),
        };
        if file.has_properties() {
            warnings.push("its bad-state properties are ignored".to_owned());
        }
        let resets = resets(&file, &inputs);
        let mut circuit = Circuit::default();
        let lit = |input: &Input| match *input {
            Input::Signal(signal) => circuit.input(signal),
            Input::Unused => Lit::FALSE,
            Input::Initial => circuit.latch(false),
            Input::Reset { active } => Lit::constant(!active),
        };
        let lits: Vec<Lit> = inputs.iter().map(lit).collect();
        let built = file.build(&mut circuit, &lits, &Vec::from_iter(resets.iter().map(|reset| *reset == Some(true))));
        circuit.outputs =
            outputs.iter().zip(built.outputs).filter_map(|(signal, lit)| Some(((*signal)?, lit))).collect();
        let open = (0..resets.len()).filter(|index| resets[*index].is_none());
        let mut uninitialised: Vec<_> = open.map(|index| (built.latches[index], file.describe_latch(index))).collect();
        let initial =
            inputs.iter().zip(lits).zip(file.input_names()).filter(|((input, _), _)| matches!(input, Input::Initial));
        uninitialised
            .extend(initial.map(|((_, lit), name)| (lit, format!("the latch behind `{}`", name.unwrap_or_default()))));
        Ok(Loaded { circuit, uninitialised, warnings })
    }

    /// Whether no port has a name, but for those that tools make up, such as ABC's `pi0` and `po0`.
    fn is_positional(&self, file: &File) -> bool {
        let is_made_up = |name: &str| {
            let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
            stem != name && matches!(stem, "pi" | "po" | "i" | "o") && !self.signals.contains_key(name)
        };
        file.input_names().into_iter().chain(file.output_names()).flatten().all(is_made_up)
    }

    /// The signal that a port names. `own` are the process's signals of the port's direction.
    fn signal(&self, name: &str, own: &[Signal]) -> Option<Signal> {
        let exact = |name: &str| self.signals.get(name).copied();
        // Yosys leaves out the index of a vector of one bit, and a member of a family has its own element of a bus.
        let only_element =
            |name: &str| match &Vec::from_iter(ports(self.spec, own).iter().filter(|it| it.name == name))[..] {
                [port] if port.signals.len() == 1 => Some(port.signals[0]),
                _ => None,
            };
        // Our Verilog has `a_2_3` for one of several pieces of a bus, and `this_` where a name is reserved.
        let exported = || {
            let (stem, index) = name.split_at(name.find('[').unwrap_or(name.len()));
            let stem = stem.trim_start_matches('\\').trim_end().trim_end_matches('_');
            let piece = ports(self.spec, own)
                .into_iter()
                .find(|port| port.range().is_some_and(|(low, high)| stem == format!("{}_{low}_{high}", port.name)));
            match piece {
                Some(port) if port.signals.len() == 1 => Some(port.signals[0]),
                Some(port) => exact(&format!("{}{index}", port.name)),
                None => exact(&format!("{stem}{index}")).or_else(|| only_element(stem)),
            }
        };
        exact(name).or_else(|| only_element(name)).or_else(|| exported().filter(|signal| own.contains(signal)))
    }

    fn unknown(&self, name: &str, own: &[Signal]) -> String {
        let hint = Error::nearest(name, own.iter().map(|signal| self.spec.name(*signal)));
        match hint {
            Some(nearest) => format!("the game has no signal `{name}`; did you mean `{nearest}`?"),
            None => format!("the game has no signal `{name}`; rename the port to one of: {}", listed(self.spec, own)),
        }
    }

    fn inputs(&self, file: &File, process: &Process, warnings: &mut Vec<String>) -> Result<Vec<Input>, String> {
        let names = file.input_names();
        let mut inputs = Vec::new();
        for (index, (name, is_used)) in names.iter().zip(file.used_inputs()).enumerate() {
            if !is_used {
                inputs.push(Input::Unused);
                continue;
            }
            let name = name.ok_or_else(|| format!("input {index} has no name, though other ports have"))?;
            let reset = reset_level(name).filter(|_| !self.signals.contains_key(name));
            inputs.push(match (reset, self.signal(name, &process.reads)) {
                (Some(active), signal) if signal.is_none() || names.contains(&name.strip_suffix('_')) => {
                    let idle = u8::from(!active);
                    warnings.push(format!("input `{name}` is taken for a reset, and held at {idle}"));
                    Input::Reset { active }
                }
                (_, Some(signal)) => Input::Signal(signal),
                _ if name.starts_with("init:") => Input::Initial,
                _ => return Err(self.unknown(name, &process.reads)),
            });
        }
        Ok(inputs)
    }

    /// `None` for an output that the game does not have, such as a test pin.
    fn outputs(
        &self,
        file: &File,
        process: &Process,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<Option<Signal>>, String> {
        let (mut outputs, mut spare) = (Vec::new(), Vec::new());
        let mut written = Set::default();
        for (index, name) in file.output_names().into_iter().enumerate() {
            let name = name.ok_or_else(|| format!("output {index} has no name, though other ports have"))?;
            let signal = self.signal(name, &process.writes);
            match signal {
                Some(signal) if !written.insert(signal) => {
                    return Err(format!("two outputs are named `{}`", self.spec.name(signal)));
                }
                Some(_) => {}
                None => spare.push(name),
            }
            outputs.push(signal);
        }
        let missing: Vec<Signal> = process.writes.iter().copied().filter(|signal| !written.contains(signal)).collect();
        match &spare[..] {
            [] => {}
            [name, ..] if !missing.is_empty() => return Err(self.unknown(name, &missing)),
            [name] => warnings.push(format!("output `{name}` is ignored: the game has no such signal")),
            [name, rest @ ..] => {
                warnings.push(format!(
                    "`{name}` and {} more outputs are ignored: the game has no such signals",
                    rest.len()
                ));
            }
        }
        Ok(outputs)
    }
}

fn by_position(file: &File, process: &Process) -> Result<(Vec<Input>, Vec<Option<Signal>>), String> {
    let Process { name, reads, writes, .. } = process;
    let used = file.used_inputs();
    if (used.len(), file.output_names().len()) != (reads.len(), writes.len()) {
        let (reads, writes) = (reads.len(), writes.len());
        return Err(format!(
            "without names in a symbol table, ports go by position: {name} needs exactly {reads} inputs and {writes} outputs"
        ));
    }
    let input = |(signal, is_used): (&Signal, bool)| if is_used { Input::Signal(*signal) } else { Input::Unused };
    Ok((reads.iter().zip(used).map(input).collect(), writes.iter().copied().map(Some).collect()))
}

/// The value at which a port of this name resets a design, if it is a usual name for a reset.
fn reset_level(name: &str) -> Option<bool> {
    let letters = name.to_ascii_lowercase().replace('_', "");
    let (before, after) = letters.split_once("reset").or_else(|| letters.split_once("rst"))?;
    match (before, after) {
        ("" | "a" | "s" | "i", "" | "i") => Some(true),
        ("" | "a" | "s" | "i", "n" | "ni" | "b") | ("n", "") => Some(false),
        _ => None,
    }
}

/// A latch without an initial value starts with the constant, if any, that a reset gives it.
fn resets(file: &File, inputs: &[Input]) -> Vec<Option<bool>> {
    let declared = file.resets();
    if !declared.contains(&None) || !inputs.iter().any(|input| matches!(input, Input::Reset { .. })) {
        return declared;
    }
    let mut circuit = Circuit::default();
    let lit = |input: &Input| match *input {
        Input::Signal(signal) => circuit.input(signal),
        Input::Unused | Input::Initial => Lit::FALSE,
        Input::Reset { active } => Lit::constant(active),
    };
    let lits: Vec<Lit> = inputs.iter().map(lit).collect();
    file.build(&mut circuit, &lits, &vec![false; declared.len()]);
    let after_reset = circuit.latches().map(|(_, next, _)| next.is_const().then_some(next == Lit::TRUE));
    declared.into_iter().zip(after_reset).map(|(declared, after_reset)| declared.or(after_reset)).collect()
}
