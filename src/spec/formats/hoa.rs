//! A deterministic automaton as a game. Its transitions become the observer, which tells the acceptance sets that each
//! step visits, and its acceptance condition becomes a guarantee about those.

use std::collections::BTreeMap;

use super::hoa_file::{self, File, Item, Number};
use crate::bdd::{Bdd, Var};
use crate::circuit::{Circuit, Lit};
use crate::collections::Map;
use crate::ltl::{Formula, Signal};
use crate::spec::draft::{Draft, UNWRITTEN};
use crate::spec::error::{Error, Result, fail};
use crate::spec::source::Source;
use crate::spec::syntax::{Expr, Kind, Name, Operator};
use crate::spec::{Semantics, SignalKind, Spec};

pub fn read(source: &Source) -> Result<Spec> {
    let text = source.text.as_str();
    let file = hoa_file::parse(text)?;
    let missing = |header: &str| Error::new(format!("the automaton needs the header `{header}:`"));
    let (sets, condition) = file.acceptance.as_ref().ok_or_else(|| missing("Acceptance"))?;
    let controllable = file.controllable.as_ref().ok_or_else(|| missing("controllable-AP"))?;

    let mut draft = Draft::new(if file.is_moore { Semantics::Moore } else { Semantics::Mealy });
    let mut kinds = vec![SignalKind::Input; file.propositions.len()];
    for number in controllable {
        kinds[below(number, file.propositions.len() as i64, "proposition")?] = UNWRITTEN;
    }
    for ((name, span), kind) in file.propositions.iter().zip(kinds) {
        draft.signal(name, kind).map_err(|error| error.at(span))?;
    }
    let origin = source.origin(condition.span.start, &text[condition.span.clone()]);
    let Some(start) = &file.start else {
        draft.warn(Error::new("the automaton has no header `Start:`, so it accepts nothing"));
        draft.guarantee(Formula::constant(false), None, origin);
        return draft.finish();
    };
    let mut labels = Labels { text, propositions: file.propositions.len(), ..Labels::default() };
    for (name, expr) in &file.aliases {
        let letters = labels.letters(expr)?;
        labels.aliases.insert(name.clone(), letters);
    }
    let steps = transitions(&file, start, *sets, &mut labels)?;

    draft.spec.observer = labels.circuit;
    let mut observe = |name: String, lit: Lit| {
        if lit.is_const() {
            return Ok(Formula::constant(lit == Lit::TRUE));
        }
        let signal = draft.signal(&name, SignalKind::Observed)?;
        draft.spec.observer.outputs.push((signal, lit));
        Ok(Formula::atom(signal))
    };
    let running = (!observe("{stuck}".into(), steps.stuck)?).always();
    let mut visits = Map::default();
    for (set, lit) in steps.visits {
        visits.insert(set, observe(format!("{{{set}}}"), lit)?);
    }
    let accepted = acceptance(condition, *sets, &visits)?;
    draft.guarantee(running.and(&accepted), None, origin);
    draft.finish()
}

fn below((number, span): &Number, count: i64, what: &str) -> Result<usize> {
    match *number < count {
        true => Ok(*number as usize),
        false => fail(span, format!("{what} {number} is out of range: there are {count}")),
    }
}

/// A set of letters: as a gate for the observer, and as a BDD to tell whether two sets overlap.
type Letters = (Lit, Bdd);

#[derive(Default)]
struct Labels<'a> {
    text: &'a str,
    propositions: usize,
    circuit: Circuit,
    aliases: Map<Name, Letters>,
    known: Map<&'a str, Letters>,
}

impl Labels<'_> {
    fn literal(&mut self, index: usize, negate: bool) -> Letters {
        (self.circuit.input(Signal(index as u32)).negated_if(negate), Bdd::var(Var::new(index)).negated_if(negate))
    }

    fn all(&mut self, parts: Vec<Letters>) -> Letters {
        let (lits, sets): (Vec<_>, Vec<_>) = parts.into_iter().unzip();
        (self.circuit.all(lits), Bdd::all(sets))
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

/// What the observer tells about a step.
struct Steps {
    visits: BTreeMap<usize, Lit>,
    /// No edge fits, so the run is rejected.
    stuck: Lit,
}

/// Adds latches that hold the state in binary, the start being 0.
fn transitions(file: &File, start: &Number, sets: i64, labels: &mut Labels<'_>) -> Result<Steps> {
    let mut codes: Map<i64, usize> = Map::default();
    for state in
        [start].into_iter().chain(file.states.iter().chain(file.edges.iter().flatten()).map(|item| &item.state))
    {
        below(state, file.state_count.unwrap_or(i64::MAX), "state")?;
        let fresh = codes.len();
        codes.entry(state.0).or_insert(fresh);
    }
    let latches: Vec<Lit> = (0..codes.len().next_power_of_two().ilog2()).map(|_| labels.circuit.latch(false)).collect();
    let (mut raising, mut visiting) = (vec![Vec::new(); latches.len()], BTreeMap::<usize, Vec<Lit>>::new());
    let mut unread: Vec<Option<Lit>> = vec![None; codes.len()];
    for (state, edges) in file.states.iter().zip(&file.edges) {
        let code = codes[&state.state.0];
        let here = labels.circuit.equals(&latches, code as u64);
        let (mut lits, mut read) = (Vec::new(), Bdd::constant(false));
        for (k, edge) in edges.iter().enumerate() {
            let (lit, letters) = labels.of_edge(state, edges, k)?;
            if read.intersects(&letters) {
                return fail(&edge.state.1, "the automaton is not deterministic: this edge overlaps an earlier one");
            }
            read = Bdd::any([read, letters]);
            lits.push(lit);
            let taken = labels.circuit.and(here, lit);
            let target = codes[&edge.state.0];
            (0..latches.len()).filter(|bit| target >> bit & 1 == 1).for_each(|bit| raising[bit].push(taken));
            for mark in edge.marks.iter().chain(&state.marks) {
                visiting.entry(below(mark, sets, "acceptance set")?).or_default().push(taken);
            }
        }
        if unread[code].replace(if read.is_true() { Lit::FALSE } else { !labels.circuit.any(lits) }).is_some() {
            return fail(&state.state.1, format!("state {} is defined twice", state.state.0));
        }
    }
    let circuit = &mut labels.circuit;
    for (latch, edges) in latches.iter().zip(raising) {
        let next = circuit.any(edges);
        circuit.set_next(*latch, next);
    }
    let stuck_at = |(unread, code): (Option<Lit>, u64)| {
        let here = circuit.equals(&latches, code);
        circuit.and(here, unread.unwrap_or(Lit::TRUE))
    };
    let stuck: Vec<Lit> = unread.into_iter().zip(0..).map(stuck_at).collect();
    let visits = visiting.into_iter().map(|(set, edges)| (set, circuit.any(edges))).collect();
    Ok(Steps { visits, stuck: circuit.any(stuck) })
}

/// `Inf(k)` is `G F visits[k]`, and `Fin(k)` is `F G !visits[k]`.
fn acceptance(condition: &Expr, sets: i64, visits: &Map<usize, Formula>) -> Result<Formula> {
    let each = |parts: &[Expr]| parts.iter().map(|part| acceptance(part, sets, visits)).collect::<Result<Vec<_>>>();
    let set = |expr: &Expr| match expr.kind {
        Kind::Number(set) => below(&(set, expr.span.clone()), sets, "acceptance set")
            .map(|set| visits.get(&set).cloned().unwrap_or_else(|| Formula::constant(false))),
        _ => fail(&expr.span, "expected the number of an acceptance set"),
    };
    match &condition.kind {
        Kind::Apply(Operator::True | Operator::And, parts) => each(parts).map(Formula::all),
        Kind::Apply(Operator::False | Operator::Or, parts) => each(parts).map(Formula::any),
        Kind::Call(name, arguments) if matches!(&**name, "Inf" | "Fin") && arguments.len() == 1 => {
            let visited = match &arguments[0].kind {
                Kind::Apply(Operator::Not, inner) => !set(&inner[0])?,
                _ => set(&arguments[0])?,
            };
            Ok(if &**name == "Inf" { visited.eventually().always() } else { (!visited).always().eventually() })
        }
        _ => fail(&condition.span, "an acceptance condition is made of `Inf(k)`, `Fin(k)`, `&` and `|`"),
    }
}
