//! Other methods over links: each cable that can carry a stream or a mirror is replaced by perfect wires, the game is
//! solved on those, and the adapters are put at their ends. A mirror serves only a design that does not mind delays.

use super::invent;
use crate::circuit::{Circuit, Lit};
use crate::collections::{Map, Set, counted};
use crate::engine::{Answer, Design, Designer, Engine, Method, Protocol, Slot, WireUse};
use crate::ltl::{Formula, Signal};
use crate::network::{Line, Medium, Net, Service, toggling};
use crate::optimise;
use crate::run::{self, Failure};
use crate::spec::{Process, SignalKind, Spec};

/// The work for getting to know the cables.
const FUEL: u64 = 1 << 26;

/// Tries these methods, in order, on the game with perfect wires.
pub struct IdealWires(pub &'static [&'static dyn Designer]);

impl Method for IdealWires {
    fn name(&self) -> &'static str {
        "ideal-wires"
    }

    fn engine(&self) -> Engine {
        Engine::Flow
    }

    fn solve(&self, spec: &Spec) -> Result<Answer, Failure> {
        let no_cable = || Failure::NotApplicable("the assumptions describe no cable that has an adapter".into());
        if !super::slices::has_cable(spec) {
            return Err(no_cable());
        }
        let (blank, lines) = run::within(FUEL, || Ok(lines(spec)))?;
        if lines.is_empty() {
            return Err(no_cable());
        }
        let ideal = ideal_game(spec, &lines);
        let judge = |design: &Design| {
            let over = |lines: &[Line]| adapted(spec, blank.clone(), lines, design)?.checked(spec);
            over(&lines).or_else(|failure| over(&for_pulses(&lines).ok_or(failure)?))
        };
        let mut failure = no_cable();
        for method in self.0 {
            match run::attempt(method.name(), "the game with perfect wires", || method.design(&ideal, &judge)) {
                Ok(answer) => return Ok(answer),
                Err(lost @ Failure::Lost(_)) => failure = lost,
                Err(_) => {}
            }
        }
        Err(failure)
    }
}

/// A net with idle lanes, and lines of which no two share a signal, except for the wires of a broadcast.
/// Their adapters add no register to an output.
fn lines(spec: &Spec) -> (Net, Vec<Line>) {
    let medium = Medium::new(spec, &spec.guarantee().simplified().conjuncts(), &Set::default(), false, &[]);
    let (streams, mirrors): (Vec<Line>, Vec<Line>) = medium.lines().into_iter().partition(is_stream);
    let invented = invent::lines(spec, &medium, 1, |from, to| mirrors.iter().all(|it| (it.from, it.to) != (from, to)));
    let mut lines = [streams, invented, mirrors].concat();
    let mut used: Set<Signal> = Set::default();
    let mut driven: Set<Vec<Signal>> = Set::default();
    lines.retain(|line| {
        let is_cable = line.echoes.len() >= line.link.terms.width;
        let new_wires = if is_cable && driven.insert(line.wires.clone()) { &line.wires[..] } else { &[] };
        is_cable && new_wires.iter().chain(&line.echoes).all(|signal| used.insert(*signal))
    });
    (medium.blank, lines)
}

fn is_stream(line: &Line) -> bool {
    line.link.terms.service == Service::Stream
}

/// The same lines for a design that signals by pulses, which a mirror could miss. `None` if all are streams.
fn for_pulses(lines: &[Line]) -> Option<Vec<Line>> {
    let adapt = |line: &Line| match is_stream(line) {
        true => line.clone(),
        false => Line { link: toggling(line.link.clone()), ..line.clone() },
    };
    (!lines.iter().all(is_stream)).then(|| lines.iter().map(adapt).collect())
}

/// The signals that stand for the stream in the ideal game: as its writer writes them, and as its reader reads them.
fn ideal_ends(line: &Line) -> [&[Signal]; 2] {
    let [written, delayed] = [&line.wires, &line.echoes].map(|signals| &signals[..line.link.terms.width]);
    [written, if delay(line) == 0 { written } else { delayed }]
}

fn delay(line: &Line) -> usize {
    line.link.terms.latency.unwrap_or(0)
}

/// A stream that takes time becomes a further process, which is given as a delay line.
fn ideal_game(spec: &Spec, lines: &[Line]) -> Spec {
    let replaced: Set<Signal> = lines.iter().flat_map(|line| line.wires.iter().chain(&line.echoes)).copied().collect();
    let is_kept = |formula: &Formula| !formula.signals().iter().any(|signal| replaced.contains(signal));
    let mut ideal = spec.clone();
    ideal.assumptions = spec.assumption().conjuncts().into_iter().filter(is_kept).collect();
    for line in lines {
        let [written, read] = ideal_ends(line);
        let reads = &mut ideal.processes[line.to].reads;
        reads.retain(|signal| !line.wires.contains(signal) && !line.echoes.contains(signal));
        reads.extend(read);
        if delay(line) > 0 {
            read.iter()
                .for_each(|signal| ideal.signals[signal.index()].kind = SignalKind::Output(ideal.processes.len()));
            let name = format!("the cable of {}", spec.name(written[0]));
            let given = Some(delay_line(written, read, delay(line)));
            ideal.processes.push(Process {
                role: name.clone(),
                name,
                reads: written.to_vec(),
                writes: read.to_vec(),
                given,
            });
        }
    }
    ideal
}

fn delay_line(inputs: &[Signal], outputs: &[Signal], steps: usize) -> Circuit {
    let mut circuit = Circuit::default();
    for (input, output) in inputs.iter().zip(outputs) {
        let now = circuit.input(*input);
        let late = circuit.delayed(now, steps);
        circuit.outputs.push((*output, late));
    }
    circuit
}

/// The design for the ideal game, with adapters between its circuits and the cables.
fn adapted(spec: &Spec, mut net: Net, lines: &[Line], ideal: &Design) -> Result<Design, Failure> {
    let (mut sent, mut received) = (Map::default(), Map::<(usize, Signal), Lit>::default());
    for line in lines {
        let [written, read] = ideal_ends(line);
        let mut stand_in = |wire: &Signal| sent.entry(*wire).or_insert_with(|| net.placeholder()).lit;
        let word: Vec<Lit> = written.iter().map(&mut stand_in).collect();
        let kind = if is_stream(line) { "stream" } else { "mirror" };
        let name = format!("{kind} of {}", counted(word.len(), "bit", "bits"));
        let ends = net.describing(&name, |net| line.link.carry(net, &word));
        received.extend(read.iter().map(|signal| (line.to, *signal)).zip(ends.word));
    }
    let on_cables: Set<&Signal> = lines.iter().flat_map(|line| &line.wires).collect();
    for (process, circuit) in ideal.circuits.iter().enumerate().take(spec.processes.len()) {
        let connect = |gates: &mut Circuit, signal| {
            received.get(&(process, signal)).copied().unwrap_or_else(|| gates.input(signal))
        };
        for (output, value) in net.gates.embed(circuit, connect) {
            match sent.get(&output) {
                Some(placeholder) => net.feed(*placeholder, value),
                None if on_cables.contains(&output) => {}
                None => net.write(output, value),
            }
        }
    }
    let circuits = net.circuits(spec).ok_or_else(|| Failure::Lost("the adapters form a cycle".into()))?;
    Ok(Design { circuits: optimise::each(&circuits), protocol: protocol(spec, &net, lines, ideal.protocol.clone()) })
}

/// The ideal game's protocol without its further processes, and with the adapters on each wire.
fn protocol(spec: &Spec, net: &Net, lines: &[Line], mut protocol: Protocol) -> Protocol {
    let slow: Vec<&Line> = lines.iter().filter(|line| delay(line) > 0).collect();
    protocol.flows.retain(|flow| flow.to < spec.processes.len());
    for flow in protocol.flows.iter_mut().filter(|flow| flow.from >= spec.processes.len()) {
        flow.from = slow[flow.from - spec.processes.len()].from;
    }
    protocol.wires.retain(|used| spec.writer(used.wire).is_some());
    for (wire, label) in &net.labels {
        let latency = lines.iter().find(|line| line.wires.contains(wire)).and_then(|line| line.link.terms.latency);
        let slot = Slot { carries: label.clone(), when: "every step".into(), delay: latency.map(|it| it as u64) };
        match protocol.wires.iter_mut().find(|used| used.wire == *wire) {
            Some(used) => used.slots.push(slot),
            None => protocol.wires.push(WireUse { wire: *wire, slots: vec![slot] }),
        }
    }
    protocol.wires.sort_by_key(|used| used.wire);
    protocol
}
