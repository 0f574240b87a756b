//! Reading AIGER, ours or another tool's, as the circuit of one process.

use flussab_aiger::aig::{Aig, OrderedAig, Renumber, RenumberConfig, SymbolTarget};
use flussab_aiger::{ascii, binary};

use crate::circuit::{Circuit, Lit};
use crate::collections::{Map, Set};
use crate::ltl::Signal;
use crate::spec::ports::by_name;
use crate::spec::{self, Process, Spec};

/// Inputs take no room in a binary file, so its length does not bound them.
const MOST_INPUTS: usize = 1 << 20;

pub struct Reader<'a> {
    spec: &'a Spec,
    signals: Map<String, Signal>,
}

impl Reader<'_> {
    pub fn new(spec: &Spec) -> Reader<'_> {
        Reader { spec, signals: by_name(spec) }
    }

    /// The circuit, and the file's comment. Ports are matched by name, or by position in a file that names none.
    pub fn read(&self, process: &Process, bytes: &[u8]) -> Result<(Circuit, String), String> {
        let aig = parse(bytes)?;
        let symbols: Map<SymbolTarget, &str> = aig.symbols.iter().map(|it| (it.target, it.name.trim())).collect();
        let unnamed = symbols.keys().all(|target| matches!(target, SymbolTarget::Latch(_)));
        if unnamed && (aig.input_count, aig.outputs.len()) != (process.reads.len(), process.writes.len()) {
            let (name, reads, writes) = (&process.name, process.reads.len(), process.writes.len());
            return Err(format!("without a symbol table, {name} needs exactly {reads} inputs and {writes} outputs"));
        }
        let port = |target: SymbolTarget, by_position: Option<&Signal>| match symbols.get(&target) {
            Some(name) => self.signals.get(*name).copied().ok_or_else(|| format!("the game has no signal `{name}`")),
            None => by_position.copied().filter(|_| unnamed).ok_or_else(|| "a port has no name".to_owned()),
        };

        let gates = aig.and_gates.iter().flat_map(|gate| gate.inputs);
        let used = gates.chain(aig.latches.iter().map(|latch| latch.next_state)).chain(aig.outputs.iter().copied());
        let used: Set<usize> = used.map(|code| code as usize / 2).collect();
        let (mut circuit, mut nodes) = (Circuit::default(), vec![Lit::FALSE]);
        for index in 0..aig.input_count {
            // Hardware tools list ports that no gate reads, such as the clock.
            nodes.push(match used.contains(&nodes.len()) {
                true => circuit.input(port(SymbolTarget::Input(index), process.reads.get(index))?),
                false => Lit::FALSE,
            });
        }
        for latch in &aig.latches {
            nodes.push(circuit.latch(latch.initialization.ok_or("a latch has no reset value")?));
        }
        let lit = |nodes: &[Lit], code: u32| nodes[code as usize / 2].negated_if(code % 2 == 1);
        for gate in &aig.and_gates {
            nodes.push(circuit.and(lit(&nodes, gate.inputs[0]), lit(&nodes, gate.inputs[1])));
        }
        for (latch, definition) in nodes[1 + aig.input_count..].iter().zip(&aig.latches) {
            circuit.set_next(*latch, lit(&nodes, definition.next_state));
        }
        let mut written = Set::default();
        for (index, code) in aig.outputs.iter().enumerate() {
            let signal = port(SymbolTarget::Output(index), process.writes.get(index))?;
            if !written.insert(signal) {
                return Err(format!("two outputs are named `{}`", self.spec.name(signal)));
            }
            circuit.outputs.push((signal, lit(&nodes, *code)));
        }
        Ok((circuit, aig.comment.unwrap_or_default()))
    }
}

/// With every literal defined once, and before its use.
fn parse(bytes: &[u8]) -> Result<OrderedAig<u32>, String> {
    // Synthesis tools print their verdict before the circuit.
    let bytes = bytes.strip_prefix(b"REALIZABLE\n").unwrap_or(bytes);
    let aig = if bytes.starts_with(b"aig ") {
        let bytes = with_plain_tail(bytes, &header_counts(bytes)?);
        binary::Parser::from_read(&bytes[..], binary::Config::default()).and_then(binary::Parser::parse).map(Aig::from)
    } else {
        let text = spec::decode(bytes).map_err(|error| error.to_string())?;
        let text = text.trim().trim_start_matches("REALIZABLE").trim_start();
        let text: String = text.lines().flat_map(|line| [line.trim_end(), "\n"]).collect();
        header_counts(text.as_bytes())?;
        ascii::Parser::from_read(text.as_bytes(), ascii::Config::default()).and_then(ascii::Parser::parse)
    };
    let aig: Aig<u32> = aig.map_err(|error| error.to_string())?;
    let mut defined = Set::from_iter([0]);
    let definitions = aig.latches.iter().map(|latch| &latch.state).chain(aig.and_gates.iter().map(|gate| &gate.output));
    if let Some(code) = aig.inputs.iter().chain(definitions).find(|code| !defined.insert(*code / 2)) {
        return Err(format!("literal {code} is defined twice"));
    }
    Ok(Renumber::renumber_aig(RenumberConfig::default(), &aig).map_err(|error| error.to_string())?.0)
}

/// The numbers of inputs, latches, outputs and gates. The parser would reserve room for whatever they announce.
fn header_counts(bytes: &[u8]) -> Result<Vec<usize>, String> {
    let header = String::from_utf8_lossy(bytes.split(|byte| *byte == b'\n').next().unwrap_or(bytes));
    let counts: Vec<usize> = header.split(' ').skip(2).map_while(|word| word.parse().ok()).collect();
    match &counts[..] {
        [inputs, ..] if *inputs > MOST_INPUTS => Err(format!("more inputs than the limit of {MOST_INPUTS}")),
        [_, rest @ ..] if rest.iter().any(|count| *count > bytes.len()) => {
            Err("the header announces more than the file holds".to_owned())
        }
        [_, _, _, _, properties @ ..] if properties.iter().any(|count| *count > 0) => {
            Err("a process's circuit cannot have properties or constraints".to_owned())
        }
        _ => Ok(counts),
    }
}

/// The parser wants UTF-8 after the gates, and `c` on a line of its own. ABC puts binary data right behind that `c`.
fn with_plain_tail(bytes: &[u8], counts: &[usize]) -> Vec<u8> {
    let &[_, latches, outputs, gates, ..] = counts else { return bytes.to_vec() };
    let mut rest = bytes.iter();
    rest.by_ref().filter(|byte| **byte == b'\n').take(1 + latches + outputs).for_each(drop);
    rest.by_ref().filter(|byte| **byte < 0x80).take(2 * gates).for_each(drop);
    let tail = format!("\n{}", String::from_utf8_lossy(rest.as_slice()));
    let tail = tail.split_once("\nc").map_or(tail.clone(), |(symbols, comment)| format!("{symbols}\nc\n{comment}\n"));
    [&bytes[..bytes.len() - rest.len()], &tail.as_bytes()[1..]].concat()
}
