//! An AIGER file as it stands, before its ports are matched to signals.

use flussab_aiger::aig::{Aig, OrderedAig, Renumber, RenumberConfig, SymbolTarget};
use flussab_aiger::{ascii, binary};

use crate::circuit::{Circuit, Lit};
use crate::collections::{Map, Set};
use crate::spec::decode;

/// Inputs take no room in a binary file, so its length does not bound them.
const MOST_INPUTS: usize = 1 << 20;

#[derive(Debug)]
pub struct File {
    /// With the file's own numbering.
    pub written: Aig<u32>,
    /// With every literal defined once, and before its use.
    ordered: OrderedAig<u32>,
    names: Map<SymbolTarget, String>,
    /// Those that count. The parser has been told that bad-state properties are further outputs.
    outputs: usize,
}

/// What a file's logic has become in a circuit.
pub struct Built {
    pub latches: Vec<Lit>,
    /// In the order of [`File::output_names`].
    pub outputs: Vec<Lit>,
}

impl File {
    pub fn parse(bytes: &[u8]) -> Result<File, String> {
        let (written, properties) = parse(bytes)?;
        // ABC writes all outputs as bad-state properties once a latch starts at 1.
        let outputs = Some(written.outputs.len() - properties).filter(|count| *count > 0).unwrap_or(properties);
        let mut defined = Set::from_iter([0]);
        let latches = written.latches.iter().map(|latch| &latch.state);
        let gates = written.and_gates.iter().map(|gate| &gate.output);
        if let Some(code) = written.inputs.iter().chain(latches).chain(gates).find(|code| !defined.insert(*code / 2)) {
            return Err(format!("literal {code} is defined twice"));
        }
        let renumbered = Renumber::renumber_aig(RenumberConfig::default(), &written);
        let ordered = renumbered.map_err(|error| error.to_string())?.0;
        let names = written.symbols.iter().map(|symbol| (symbol.target, symbol.name.trim().to_owned())).collect();
        Ok(File { written, ordered, names, outputs })
    }

    fn name(&self, target: SymbolTarget) -> Option<&str> {
        self.names.get(&target).map(String::as_str).filter(|name| !name.is_empty())
    }

    pub fn input_names(&self) -> Vec<Option<&str>> {
        (0..self.ordered.input_count).map(|index| self.name(SymbolTarget::Input(index))).collect()
    }

    fn outputs(&self) -> &[u32] {
        &self.ordered.outputs[..self.outputs]
    }

    pub fn output_names(&self) -> Vec<Option<&str>> {
        (0..self.outputs).map(|index| self.name(SymbolTarget::Output(index))).collect()
    }

    /// Whether it has bad-state properties that do not stand for outputs.
    pub fn has_properties(&self) -> bool {
        self.outputs < self.ordered.outputs.len()
    }

    /// The value with which each latch starts, where the file gives one.
    pub fn resets(&self) -> Vec<Option<bool>> {
        self.ordered.latches.iter().map(|latch| latch.initialization).collect()
    }

    /// Such as `latch 2 (count)`.
    pub fn describe_latch(&self, index: usize) -> String {
        match self.name(SymbolTarget::Latch(index)) {
            Some(name) => format!("latch {index} (`{name}`)"),
            None => format!("latch {index}"),
        }
    }

    /// For each input, whether a gate, a latch or an output reads it.
    pub fn used_inputs(&self) -> Vec<bool> {
        let aig = &self.ordered;
        let gates = aig.and_gates.iter().flat_map(|gate| gate.inputs);
        let latches = aig.latches.iter().map(|latch| latch.next_state);
        let used: Set<u32> = gates.chain(latches).chain(self.outputs().iter().copied()).map(|code| code / 2).collect();
        (1..=aig.input_count as u32).map(|variable| used.contains(&variable)).collect()
    }

    /// Adds the file's latches and gates to `circuit`, with these literals for its inputs.
    pub fn build(&self, circuit: &mut Circuit, inputs: &[Lit], resets: &[bool]) -> Built {
        let latches: Vec<Lit> = resets.iter().map(|reset| circuit.latch(*reset)).collect();
        let mut nodes = [&[Lit::FALSE], inputs, &latches].concat();
        let lit = |nodes: &[Lit], code: u32| nodes[code as usize / 2].negated_if(code % 2 == 1);
        for gate in &self.ordered.and_gates {
            nodes.push(circuit.and(lit(&nodes, gate.inputs[0]), lit(&nodes, gate.inputs[1])));
        }
        for (latch, definition) in latches.iter().zip(&self.ordered.latches) {
            circuit.set_next(*latch, lit(&nodes, definition.next_state));
        }
        Built { latches, outputs: self.outputs().iter().map(|code| lit(&nodes, *code)).collect() }
    }
}

/// The circuit, and how many of its last outputs the file has as bad-state properties.
fn parse(bytes: &[u8]) -> Result<(Aig<u32>, usize), String> {
    // Synthesis tools print their verdict before the circuit.
    let bytes = bytes.strip_prefix(b"REALIZABLE\n").unwrap_or(bytes);
    let is_binary = bytes.starts_with(b"aig ");
    let plain = if is_binary { bytes.to_vec() } else { plain_text(bytes)?.into_bytes() };
    let counts = header_counts(&plain)?;
    let plain = if let [_, latches, outputs, gates, ref rest @ ..] = counts[..] {
        let properties = rest.first().copied().unwrap_or(0);
        let lines = 1 + latches + outputs + properties + if is_binary { 0 } else { counts[0] + gates };
        let mut tail = plain.iter();
        tail.by_ref().filter(|byte| **byte == b'\n').take(lines).for_each(drop);
        tail.by_ref().filter(|byte| **byte < 0x80).take(if is_binary { 2 * gates } else { 0 }).for_each(drop);
        let logic = &plain[..plain.len() - tail.len()];
        [without_properties(logic, outputs + properties), plain_tail(tail.as_slice(), outputs).into_bytes()].concat()
    } else {
        plain
    };
    let aig = if is_binary {
        binary::Parser::from_read(&plain[..], binary::Config::default()).and_then(binary::Parser::parse).map(Aig::from)
    } else {
        ascii::Parser::from_read(&plain[..], ascii::Config::default()).and_then(ascii::Parser::parse)
    };
    Ok((aig.map_err(|error| error.to_string())?, counts.get(4).copied().unwrap_or(0)))
}

fn plain_text(bytes: &[u8]) -> Result<String, String> {
    let text = decode(bytes).map_err(|error| error.to_string())?;
    let text = text.trim().trim_start_matches("REALIZABLE").trim_start();
    Ok(text.lines().flat_map(|line| [line.trim_end(), "\n"]).collect())
}

/// The numbers of inputs, latches, outputs, gates and properties. The parser would reserve room for all of them.
fn header_counts(bytes: &[u8]) -> Result<Vec<usize>, String> {
    let header = String::from_utf8_lossy(bytes.split(|byte| *byte == b'\n').next().unwrap_or(bytes));
    let counts: Vec<usize> = header.split(' ').skip(2).map_while(|word| word.parse().ok()).collect();
    match &counts[..] {
        [inputs, ..] if *inputs > MOST_INPUTS => Err(format!("more inputs than the limit of {MOST_INPUTS}")),
        [_, rest @ ..] if rest.iter().any(|count| *count > bytes.len()) => {
            Err("the header announces more than the file holds".to_owned())
        }
        [_, _, _, _, _, others @ ..] if others.iter().any(|count| *count > 0) => {
            Err("constraints, justice and fairness properties are not supported".to_owned())
        }
        _ => Ok(counts),
    }
}

/// With a header that counts the bad-state properties among the outputs: the parser miscounts them otherwise.
fn without_properties(logic: &[u8], outputs: usize) -> Vec<u8> {
    let (header, rest) = logic.split_at(logic.iter().position(|byte| *byte == b'\n').unwrap_or(logic.len()));
    let outputs = outputs.to_string();
    let mut words: Vec<&[u8]> = header.split(|byte| *byte == b' ').take(6).collect();
    words[4] = outputs.as_bytes();
    [&words.join(&b' '), rest].concat()
}

/// The symbols and the comment as the parser wants them: in UTF-8, and with `c` on a line of its own. ABC puts binary
/// data right behind that `c`.
fn plain_tail(tail: &[u8], outputs: usize) -> String {
    let tail = format!("\n{}", String::from_utf8_lossy(tail));
    let (symbols, comment) =
        tail.split_once("\nc").map_or((&tail[..], None), |(symbols, comment)| (symbols, Some(comment)));
    let as_output = |line: &str| {
        let (index, name) = line.strip_prefix('b')?.split_once(' ')?;
        Some(format!("o{} {name}\n", outputs.checked_add(index.parse().ok()?)?))
    };
    let symbols =
        symbols.lines().filter(|line| !line.is_empty()).map(|line| as_output(line).unwrap_or(format!("{line}\n")));
    symbols.chain(comment.map(|comment| format!("c\n{}\n", comment.trim()))).collect()
}
