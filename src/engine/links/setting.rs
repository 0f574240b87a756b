//! What all schemes know of a game: its medium, its demands, and the topics that its guarantees fall into.

use std::cell::RefCell;
use std::cmp::Reverse;

use super::demand::{Demand, Demands};
use crate::circuit::{Copier, Lit};
use crate::collections::{Map, Set, connected, counted, distinct};
use crate::component::Definitions;
use crate::ltl::{Formula, Op, Signal};
use crate::network::{Line, Medium, Net};
use crate::spec::Spec;
use crate::spec::ports::listed;

/// So many inputs are tried in each role of a handshake.
const MOST_CONTROLS: usize = 2;
/// A mention beside an eventuality counts as so many others.
const LIVE_WEIGHT: usize = 100;

pub struct Setting<'a> {
    pub spec: &'a Spec,
    pub medium: Medium<'a>,
    pub demands: RefCell<Demands>,
    definitions: Definitions,
    /// The conjuncts of the guarantees that define no output.
    conjuncts: Vec<Formula>,
    pub assumptions: Vec<Formula>,
    /// For each process, the inputs that it reads, the defined outputs that it reads or writes, and its registers
    /// that others follow.
    data: Vec<Set<Signal>>,
    /// The outputs that have an effect on other signals, so that a run must be repeated when one changes.
    pub active: Set<Signal>,
}

/// Guarantees that share no signal with the others.
#[derive(Clone, Default)]
pub struct Topic {
    pub conjuncts: Vec<Formula>,
    /// The outputs in them that are neither wires nor defined.
    pub outputs: Vec<Signal>,
    /// The inputs in them, or behind their defined outputs.
    inputs: Vec<Signal>,
}

impl Topic {
    pub fn joined<'a>(topics: impl IntoIterator<Item = &'a Topic>) -> Topic {
        let mut all = Topic::default();
        for topic in topics {
            all.conjuncts.extend_from_slice(&topic.conjuncts);
            all.outputs.extend(&topic.outputs);
            all.inputs.extend(&topic.inputs);
        }
        all
    }

    pub fn outputs_of(&self, spec: &Spec, process: usize) -> Vec<Signal> {
        self.outputs.iter().copied().filter(|output| spec.writer(*output) == Some(process)).collect()
    }

    pub fn writers(&self, spec: &Spec) -> Vec<usize> {
        distinct(self.outputs.iter().filter_map(|output| spec.writer(*output)))
    }
}

impl<'a> Setting<'a> {
    pub fn new(spec: &'a Spec, registered: bool, invented: &[Line]) -> Setting<'a> {
        let mut conjuncts = spec.guarantee().simplified().conjuncts();
        let definitions = Definitions::of(spec, &conjuncts).with_given(spec);
        let is_defined = |signal: &Signal| definitions.rules.contains_key(signal);
        let medium = Medium::new(spec, &conjuncts, &definitions.rules.keys().copied().collect(), registered, invented);
        let rules: Set<&Formula> = definitions.rules.values().flatten().collect();
        conjuncts.retain(|conjunct| !rules.contains(conjunct));
        drop(rules);

        let is_data = |it: &Signal| is_defined(it) || (spec.writer(*it).is_none() && !medium.echoes.contains(it));
        let ports = spec.processes.iter().map(|process| process.reads.iter().chain(&process.writes));
        let mut data: Vec<Set<Signal>> = ports.map(|ports| ports.copied().filter(is_data).collect()).collect();
        let within_reach = |reader: usize| -> Set<Signal> {
            (0..data.len()).filter(|source| medium.reaches(*source, reader)).flat_map(|it| data[it].clone()).collect()
        };
        let obtainable: Vec<Set<Signal>> = (0..data.len()).map(within_reach).collect();
        let is_open = |it: Signal| spec.writer(it).is_some() && !is_defined(&it) && !medium.wires.contains(&it);
        let is_obtainable = |output, signal| spec.writer(output).is_some_and(|it| obtainable[it].contains(&signal));
        let assumption = spec.assumption().simplified();
        let assumptions = assumption.conjuncts();
        let mut demands = Demands::new(spec, &conjuncts, &definitions, &assumptions, is_open, is_obtainable);
        let registers = demands.follow_registers(spec, is_obtainable);
        for &register in &registers {
            spec.writer(register).into_iter().for_each(|writer| _ = data[writer].insert(register));
        }

        let active = assumption
            .signals()
            .into_iter()
            .chain(definitions.circuit.inputs().chain(spec.observer.inputs()).map(|(it, _)| it))
            .chain(registers)
            .collect();
        Setting { spec, medium, demands: demands.into(), definitions, conjuncts, assumptions, data, active }
    }

    /// A net with idle lanes and the defined outputs.
    pub fn foundation(&self) -> Net {
        let mut net = self.medium.blank.clone();
        for (output, lit) in net.gates.embed(&self.definitions.circuit, |gates, signal| gates.input(signal)) {
            net.write(output, lit);
        }
        net
    }

    pub fn topics(&self) -> Vec<Topic> {
        let rules = self.definitions.rules.values().flatten();
        let signals: Vec<Vec<Signal>> = self.conjuncts.iter().chain(rules).map(|it| self.signals_behind(it)).collect();
        let is_open = |it: &Signal| !self.definitions.rules.contains_key(it) && !self.medium.wires.contains(it);
        let topic = |members: Vec<usize>| {
            let mut all = distinct(members.iter().flat_map(|member| signals[*member].iter().copied()));
            all.sort_unstable();
            let (outputs, inputs): (Vec<Signal>, _) = all.into_iter().partition(|it| self.spec.writer(*it).is_some());
            let conjuncts = members.iter().filter_map(|member| self.conjuncts.get(*member)).cloned().collect();
            Topic { conjuncts, outputs: outputs.into_iter().filter(is_open).collect(), inputs }
        };
        connected(&signals).into_iter().map(topic).collect()
    }

    /// The signals of `formula`, with those that the observer's are computed from.
    fn signals_behind(&self, formula: &Formula) -> Vec<Signal> {
        let observer = &self.spec.observer;
        let behind =
            |signal: Signal| observer.output(signal).map_or(vec![signal], |lit| observer.signals_behind([lit]));
        formula.signals().into_iter().flat_map(behind).collect()
    }

    /// Whether several outputs are plain copies of remote inputs.
    pub fn moves_words(&self, topic: &Topic) -> bool {
        let mut demands = self.demands.borrow_mut();
        let mut is_remote_copy = |output: Signal| {
            demands.copied(output).zip(self.spec.writer(output)).is_some_and(|(input, reader)| !self.has(reader, input))
        };
        topic.outputs.iter().filter(|output| is_remote_copy(**output)).nth(1).is_some()
    }

    /// How many defined outputs hold no data that the topic's outputs show, and so may count something.
    pub fn counter_bits(&self, topic: &Topic) -> usize {
        let mut data = self.copied(topic);
        data.retain(|signal| self.spec.signals[signal.index()].bus.is_some());
        let holds_data = |rule: &Formula| rule.signals().iter().any(|signal| data.contains(signal));
        self.definitions.rules.values().filter(|rules| !rules.iter().any(holds_data)).count()
    }

    /// The signals of which some output of the topic is a plain copy.
    pub fn copied(&self, topic: &Topic) -> Set<Signal> {
        let mut demands = self.demands.borrow_mut();
        topic.outputs.iter().filter_map(|output| demands.copied(*output)).collect()
    }

    /// Whether `register` is a defined output whose next value depends on `input`.
    pub fn is_loaded_by(&self, register: Signal, input: Signal) -> bool {
        self.definitions.rules.get(&register).into_iter().flatten().any(|rule| rule.signals().contains(&input))
    }

    pub fn has(&self, process: usize, signal: Signal) -> bool {
        self.data[process].contains(&signal)
    }

    /// A process that has `signal`, and can send it to `reader`.
    pub fn source(&self, signal: Signal, reader: usize) -> Option<usize> {
        let sources = (0..self.data.len()).filter(|source| self.has(*source, signal));
        sources.filter_map(|source| Some((self.medium.distance(source, reader)?, source))).min().map(|(_, it)| it)
    }

    pub fn demand(&self, output: Signal, control: &[Signal]) -> Demand {
        self.demands.borrow_mut().on(output, control)
    }

    pub fn rest(&self, output: Signal) -> Option<bool> {
        self.demands.borrow().rest(output)
    }

    pub fn support(&self, functions: &[Lit]) -> Vec<Signal> {
        self.demands.borrow().logic.support(functions.iter().copied())
    }

    /// See [`super::cut::cut`].
    pub fn cut(&self, functions: &[Lit], has: impl Fn(Signal) -> bool, reader: usize) -> Vec<Lit> {
        super::cut::cut(self.demands.borrow().logic.gates(), functions, has, |signal| !self.has(reader, signal))
    }

    /// Builds functions in `net`. What `known` has no image for is read from the process's own signals.
    pub fn compute(&self, net: &mut Net, known: &mut Copier, functions: &[Lit]) -> Vec<Lit> {
        let demands = self.demands.borrow();
        functions.iter().map(|function| known.copy(demands.logic.gates(), &mut net.gates, *function)).collect()
    }

    pub fn variable(&self, signal: Signal) -> Lit {
        self.demands.borrow_mut().logic.gates_mut().input(signal)
    }

    /// Such as "message of 8 bits about d".
    pub fn naming(&self, kind: &str, bits: usize, about: &[Signal]) -> String {
        match bits {
            0 => format!("{kind} without data"),
            _ => format!("{kind} of {} about {}", counted(bits, "bit", "bits"), listed(self.spec, about)),
        }
    }

    /// The inputs that are likeliest to be a request or an acknowledgement, among those that `is_wanted`.
    /// Those are mentioned often, and with eventualities, and no output is a copy of them.
    pub fn controls(&self, topic: &Topic, is_wanted: impl Fn(Signal) -> bool) -> Vec<Signal> {
        let mut weights: Map<Signal, usize> = Map::default();
        let rules = self.definitions.rules.values().flatten();
        for formula in topic.conjuncts.iter().chain(&self.assumptions).chain(rules) {
            let is_live = formula.subformulas().iter().any(|f| matches!(f.op(), Op::Until(..)));
            formula
                .signals()
                .into_iter()
                .for_each(|it| *weights.entry(it).or_default() += if is_live { LIVE_WEIGHT } else { 1 });
        }
        let copied = self.copied(topic);
        let is_readable = |input: &Signal| self.data.iter().any(|data| data.contains(input)) && is_wanted(*input);
        let mut inputs: Vec<Signal> = topic.inputs.iter().copied().filter(is_readable).collect();
        inputs.sort_by_key(|input| Reverse(weights.get(input)));
        let first = inputs.first().copied();
        inputs.retain(|input| !copied.contains(input));
        // The most mentioned input stays even if it is copied: a strobe or an acknowledgement is just its echo.
        if let Some(first) = first.filter(|first| copied.contains(first)) {
            let is_awaited = weights.get(&first) >= Some(&LIVE_WEIGHT);
            inputs.insert(usize::from(!is_awaited && !inputs.is_empty()), first);
        }
        inputs.truncate(MOST_CONTROLS);
        inputs
    }
}
