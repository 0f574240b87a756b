//! An automaton as a game. Its transitions become the observer, which tells the acceptance sets that each step
//! visits, and its acceptance condition becomes a guarantee about those. A parity automaton is also kept as a list.

use std::collections::BTreeMap;

use super::hoa_acceptance::Parity;
use super::hoa_file::{self, File, Item, Number, below};
use super::hoa_safra::determinised;
use crate::bdd::{Function, Manager, Var};
use crate::circuit::{Circuit, Lit};
use crate::collections::Map;
use crate::ltl::{Formula, Signal};
use crate::spec::draft::{Draft, UNWRITTEN};
use crate::spec::error::{Error, Result, Span, fail};
use crate::spec::source::Source;
use crate::spec::syntax::{Expr, Kind, Name, Operator};
use crate::spec::{ParityAutomaton, Semantics, SignalKind, Spec, Transition};

pub fn read(source: &Source) -> Result<Spec> {
    let text = source.text.as_str();
    let file = hoa_file::parse(text)?;
    let missing = |header: &str| Error::new(format!("the automaton needs the header `{header}:`"));
    let acceptance = file.acceptance.as_ref().ok_or_else(|| missing("Acceptance"))?;
    let controllable = file.controllable.as_ref().ok_or_else(|| missing("controllable-AP"))?;

    let mut draft = Draft::new(if file.is_moore { Semantics::Moore } else { Semantics::Mealy });
    let mut kinds = vec![SignalKind::Input; file.propositions.len()];
    for number in controllable {
        kinds[below(number, file.propositions.len() as i64, "proposition")?] = UNWRITTEN;
    }
    for ((name, span), kind) in file.propositions.iter().zip(kinds) {
        draft.signal(name, kind).map_err(|error| error.at(span))?;
    }
    let origin = source.origin(acceptance.span.start, &text[acceptance.span.clone()]);
    let Some(start) = &file.start else {
        draft.warn(Error::new("the automaton has no header `Start:`, so it accepts nothing"));
        draft.guarantee(Formula::constant(false), None, origin);
        return draft.finish();
    };
    let mut labels = Labels::new(text, file.propositions.len());
    for (name, expr) in &file.aliases {
        let letters = labels.letters(expr)?;
        labels.aliases.insert(name.clone(), letters);
    }
    let mut parity = acceptance.parity();
    let (mut states, overlap) = states(&file, start, acceptance.sets, &mut labels)?;
    if let Some(span) = overlap {
        let Some(buchi) = parity.filter(Parity::is_buchi) else {
            let cure = "only a Büchi automaton may be so";
            return fail(
                &span,
                format!("the automaton is not deterministic: this edge overlaps an earlier one; {cure}"),
            );
        };
        let accepts = |edge: &Edge| buchi.priority(&edge.sets).is_multiple_of(2);
        let priorities;
        (states, priorities) =
            determinised(&states, accepts, |letters| labels.gate(letters)).map_err(|it| it.at(&span))?;
        parity = Some(Parity::max_even(priorities));
    }
    let steps = observe(&states, &mut labels.circuit);

    draft.spec.observer = std::mem::take(&mut labels.circuit);
    let mut signal_for = |name: String, lit: Lit| {
        if lit.is_const() {
            return Ok(Formula::constant(lit == Lit::TRUE));
        }
        let signal = draft.signal(&name, SignalKind::Observed)?;
        draft.spec.observer.outputs.push((signal, lit));
        Ok(Formula::atom(signal))
    };
    let running = (!signal_for("{stuck}".into(), steps.stuck)?).always();
    let mut visits = Map::default();
    for (set, lit) in steps.visits {
        visits.insert(set, signal_for(format!("{{{set}}}"), lit)?);
    }
    let formula = running.and(&parity.as_ref().map_or_else(|| acceptance.formula(&visits), |it| it.formula(&visits)));
    draft.guarantee(formula, None, origin);
    let mut spec = draft.finish()?;
    spec.automaton = parity.map(|parity| listed(&states, &parity, &labels, &spec).into());
    Ok(spec)
}

/// A set of letters: as a gate for the observer, and as a BDD.
type Letters = (Lit, Function);

struct Labels<'a> {
    text: &'a str,
    propositions: usize,
    circuit: Circuit,
    manager: Manager,
    variables: Vec<Function>,
    aliases: Map<Name, Letters>,
    known: Map<&'a str, Letters>,
}

/// A manager moves variables in pairs, so each proposition takes two.
fn var(proposition: usize) -> Var {
    Var::new(2 * proposition)
}

impl Labels<'_> {
    fn new(text: &str, propositions: usize) -> Labels<'_> {
        let (circuit, aliases, known) = Default::default();
        let manager = Manager::new(2 * propositions);
        let variables = (0..propositions).map(|proposition| manager.literal(var(proposition), true)).collect();
        Labels { text, propositions, circuit, manager, variables, aliases, known }
    }

    fn literal(&mut self, index: usize, negate: bool) -> Letters {
        (self.circuit.input(Signal(index as u32)).negated_if(negate), self.variables[index].negated_if(negate))
    }

    fn gate(&mut self, letters: &Function) -> Lit {
        let inputs: Vec<Lit> = (0..self.propositions as u32).map(|index| self.circuit.input(Signal(index))).collect();
        self.circuit.gates_for(letters, |var| inputs[var.index() / 2])
    }

    fn all(&mut self, parts: Vec<Letters>) -> Letters {
        let (lits, sets): (Vec<_>, Vec<_>) = parts.into_iter().unzip();
        (self.circuit.all(lits), Function::all(sets))
    }

    fn letters(&mut self, expr: &Expr) -> Result<Letters> {
        let negated_if = |(lit, set): Letters, negate| (lit.negated_if(negate), set.negated_if(negate));
        Ok(match &expr.kind {
            Kind::Number(index) => {
                self.literal(below(&(*index, expr.span.clone()), self.propositions as i64, "proposition")?, false)
            }
            Kind::Name(name) => match self.aliases.get(name) {
                Some(letters) => letters.clone(),
                None => return Err(Error::unknown("alias", name, self.aliases.keys()).at(&expr.span)),
            },
            Kind::Apply(
                operator @ (Operator::True | Operator::And | Operator::False | Operator::Or | Operator::Not),
                parts,
            ) => {
                let dual = matches!(operator, Operator::False | Operator::Or);
                let parts =
                    parts.iter().map(|part| Ok(negated_if(self.letters(part)?, dual))).collect::<Result<_>>()?;
                negated_if(self.all(parts), dual || *operator == Operator::Not)
            }
            _ => return fail(&expr.span, "a label is made of propositions, aliases, `!`, `&` and `|`"),
        })
    }

    /// Without a label, edge `k` of a state reads the letter that spells `k`.
    fn of_edge(&mut self, state: &Item, edges: &[Item], k: usize) -> Result<Letters> {
        let Some(label) = edges[k].label.as_ref().or(state.label.as_ref()) else {
            if !edges.len().is_power_of_two() || edges.len().ilog2() as usize != self.propositions {
                return fail(&edges[k].state.1, "a state whose edges have no labels needs one edge for each letter");
            }
            let literals = (0..self.propositions).map(|bit| self.literal(bit, k >> bit & 1 == 0)).collect();
            return Ok(self.all(literals));
        };
        let written = &self.text[label.span.clone()];
        if !self.known.contains_key(written) {
            let letters = self.letters(label)?;
            self.known.insert(written, letters);
        }
        Ok(self.known[written].clone())
    }
}

#[derive(Clone)]
pub struct Edge {
    pub letters: Letters,
    pub target: usize,
    /// Sorted.
    pub sets: Vec<usize>,
}

#[derive(Clone, Default)]
pub struct State {
    pub edges: Vec<Edge>,
    /// Whether every letter has an edge.
    pub is_complete: bool,
}

/// The states that the file mentions, numbered so that the start is 0; and the first edge that is not deterministic.
fn states(file: &File, start: &Number, sets: i64, labels: &mut Labels<'_>) -> Result<(Vec<State>, Option<Span>)> {
    let mut overlap = None;
    let mut numbers: Map<i64, usize> = Map::default();
    let mentioned = file.states.iter().chain(file.edges.iter().flatten()).map(|item| &item.state);
    for state in [start].into_iter().chain(mentioned) {
        below(state, file.state_count.unwrap_or(i64::MAX), "state")?;
        let fresh = numbers.len();
        numbers.entry(state.0).or_insert(fresh);
    }
    let mut states: Vec<Option<State>> = vec![None; numbers.len()];
    for (state, items) in file.states.iter().zip(&file.edges) {
        let mut edges: Vec<Edge> = Vec::with_capacity(items.len());
        let mut read = Function::constant(false);
        for (k, item) in items.iter().enumerate() {
            let marks = item.marks.iter().chain(&state.marks).map(|mark| below(mark, sets, "acceptance set"));
            let mut sets = marks.collect::<Result<Vec<_>>>()?;
            sets.sort_unstable();
            sets.dedup();
            let edge = Edge { letters: labels.of_edge(state, items, k)?, target: numbers[&item.state.0], sets };
            let letters = &edge.letters.1;
            let conflicts = |other: &Edge| {
                (other.target, &other.sets) != (edge.target, &edge.sets) && other.letters.1.intersects(letters)
            };
            if overlap.is_none() && read.intersects(letters) && edges.iter().any(conflicts) {
                overlap = Some(item.state.1.clone());
            }
            read = read | letters;
            edges.push(edge);
        }
        if states[numbers[&state.state.0]].replace(State { edges, is_complete: read.is_true() }).is_some() {
            return fail(&state.state.1, format!("state {} is defined twice", state.state.0));
        }
    }
    Ok((states.into_iter().map(Option::unwrap_or_default).collect(), overlap))
}

/// What the observer tells about a step.
struct Steps {
    visits: BTreeMap<usize, Lit>,
    /// No edge fits, so the run is rejected.
    stuck: Lit,
}

/// Adds latches that hold the state in binary.
fn observe(states: &[State], circuit: &mut Circuit) -> Steps {
    let latches: Vec<Lit> = (0..states.len().next_power_of_two().ilog2()).map(|_| circuit.latch(false)).collect();
    let mut entering = vec![Vec::new(); states.len()];
    let mut visiting = BTreeMap::<usize, Vec<Lit>>::new();
    let mut stuck = Vec::new();
    for (state, number) in states.iter().zip(0..) {
        let here = circuit.equals(&latches, number);
        for edge in &state.edges {
            let taken = circuit.and(here, edge.letters.0);
            entering[edge.target].push(taken);
            edge.sets.iter().for_each(|set| visiting.entry(*set).or_default().push(taken));
        }
        if !state.is_complete {
            let read = circuit.any(state.edges.iter().map(|edge| edge.letters.0));
            stuck.push(circuit.and(here, !read));
        }
    }
    // Each latch joins the blocks of states that have its bit, and hands blocks of twice the size to the next.
    let mut blocks: Vec<Lit> = entering.into_iter().map(|edges| circuit.any(edges)).collect();
    for latch in latches {
        let next = circuit.any(blocks.iter().copied().skip(1).step_by(2));
        circuit.set_next(latch, next);
        blocks = blocks.chunks(2).map(|pair| circuit.any(pair.iter().copied())).collect();
    }
    let visits = visiting.into_iter().map(|(set, edges)| (set, circuit.any(edges))).collect();
    Steps { visits, stuck: circuit.any(stuck) }
}

/// Completes the automaton with a last state that rejects.
fn listed(states: &[State], parity: &Parity, labels: &Labels<'_>, spec: &Spec) -> ParityAutomaton {
    let stuck = (states.len(), Parity::REJECTING);
    let mut numbers: Map<Function, usize> = Map::default();
    let mut distinct = Vec::new();
    let mut transitions = |state: &State| {
        let mut merged: BTreeMap<(usize, usize), Function> = BTreeMap::new();
        for edge in &state.edges {
            let all = merged.entry((edge.target, parity.priority(&edge.sets))).or_insert(Function::constant(false));
            *all = &*all | &edge.letters.1;
        }
        if !state.is_complete {
            merged.insert(stuck, !Function::any(merged.values().cloned()));
        }
        let transition = |((target, priority), letters): ((usize, usize), Function)| {
            let label = *numbers.entry(letters).or_insert_with_key(|letters| {
                distinct.push(letters.clone());
                distinct.len() - 1
            });
            Transition { label, target, priority }
        };
        merged.into_iter().map(transition).collect()
    };
    let states = states.iter().chain([&State::default()]).map(&mut transitions).collect();
    let vars = (0..labels.propositions).map(|proposition| labels.manager.level(var(proposition))).collect();
    ParityAutomaton::new(spec, vars, distinct.iter().map(Function::export).collect(), states)
}
