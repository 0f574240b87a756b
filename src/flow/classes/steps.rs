//! Classes per step: which values of the hidden signals a guarantee tells apart, and how soon it needs to know.
//!
//! A *layer* is the formula's top, or an operand of `U` or `R`: a Boolean function of signals and temporal subformulas,
//! each some steps ahead. Two values of the hidden signals share a class if no layer tells them apart. Putting a member
//! of its class for each value then keeps the guarantee's meaning, and needs the class bits alone.

use num_bigint::BigUint;

use super::{Partition, Role, Sight, View, formula_of};
use crate::bdd::{Function, Var};
use crate::circuit::{Circuit, Lit};
use crate::collections::{Map, Set, distinct};
use crate::ltl::{Formula, Op, Signal};
use crate::symbolic::{Encoding, structural_order};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Grouping {
    /// Each value is a class bit. Only this keeps what one step's values say about another's.
    Raw,
    /// Each step's values have classes of their own.
    ByStep,
    /// All values that the layers look at share classes, named by as few bits as possible.
    Dense,
    /// Like `Dense`, after one answer is fixed wherever several would do. That merges compatible classes.
    Merged,
}

pub struct StepBit {
    /// A formula over one source's signals, with a horizon. It is read `offset` steps after its layers are.
    pub meaning: Formula,
    pub offset: u32,
    /// Whether it is needed at every step, not only the first.
    pub repeats: bool,
    /// The furthest that an output which may depend on it lies ahead of its layers.
    pub due: Option<u32>,
}

/// An atom, `U` or `R`, so many steps ahead. Those of a top layer that is read once are marked as not repeating.
type Place = (Formula, u32, bool);

pub struct StepClasses {
    guarantee: Formula,
    top_repeats: bool,
    pub bits: Vec<StepBit>,
    /// For each group of values: its source and its number of classes, or `None` if they are new at every step.
    pub counts: Vec<(usize, Option<BigUint>)>,
    /// Each hidden value, over the copies that stand for the bits.
    representative: Map<Place, Formula>,
}

/// The layers that mention hidden signals, as BDDs.
struct Layers {
    circuit: Circuit,
    places: Vec<Place>,
    inputs: Map<Place, Lit>,
}

impl Layers {
    fn add(&mut self, layer: &Formula, repeats: bool) -> Lit {
        self.circuit.formula(layer, |circuit, leaf, offset| {
            *self.inputs.entry((leaf.clone(), offset, repeats)).or_insert_with_key(|place| {
                self.places.push(place.clone());
                circuit.input(Signal(self.places.len() as u32 - 1))
            })
        })
    }
}

impl StepClasses {
    /// `assumptions` that speak of one source alone say which values cannot occur.
    pub fn new(guarantee: &Formula, assumptions: &[Formula], view: &View, grouping: Grouping) -> StepClasses {
        let mut guarantee = one_invariant(guarantee);
        if grouping == Grouping::Merged {
            guarantee = one_answer(&guarantee, view);
        }
        let sights = view.sights_of(&guarantee);
        let temporal =
            guarantee.subformulas().into_iter().filter(|f| matches!(f.op(), Op::Until(..) | Op::Release(..)));
        let inner: Vec<&Formula> =
            distinct(temporal.flat_map(|f| f.op().operands()).filter(|f| sights[*f].is_hidden()));
        let hidden_atom = |f: &Formula| matches!(f.op(), Op::Atom(_)) && sights[f].is_hidden();
        // What is streamed anyway need not be sent once more for the first step.
        let streamed: Set<&Formula> = inner.iter().flat_map(|f| f.subformulas()).filter(|f| hidden_atom(f)).collect();
        let top_repeats = leaves(&guarantee).iter().any(|(leaf, _)| streamed.contains(leaf));

        let mut layers = Layers { circuit: Circuit::default(), places: Vec::new(), inputs: Map::default() };
        let all: Vec<(&Formula, bool)> = inner.iter().map(|f| (*f, true)).chain([(&guarantee, top_repeats)]).collect();
        let roots: Vec<Lit> = all.iter().map(|(layer, repeats)| layers.add(layer, *repeats)).collect();
        let needed = layers.places.len();
        let facts: Vec<Lit> =
            known_facts(assumptions, view).iter().map(|(fact, repeats)| layers.add(fact, *repeats)).collect();
        let encoding = Encoding::new(structural_order(&layers.circuit, &[&roots[..], &facts].concat(), |_| true), 2);
        let (relations, care) =
            (encoding.functions(&layers.circuit, &roots), Function::all(encoding.functions(&layers.circuit, &facts)));
        let places: Map<Var, &Place> =
            layers.places.iter().filter_map(|place| Some((encoding.get(layers.inputs[place])?, place))).collect();
        let due = due_steps(&all, view);

        let group = |(leaf, offset, repeats): &Place| match sights[leaf] {
            Sight::Source(source) if hidden_atom(leaf) => {
                Some((source, *repeats, matches!(grouping, Grouping::Raw | Grouping::ByStep).then_some(*offset)))
            }
            _ => None,
        };
        let mut members: Map<_, Vec<Var>> = Map::default();
        let (mut bits, mut counts, mut representative) = (Vec::new(), Vec::new(), Map::default());
        for place in layers.places[..needed].iter().filter(|place| group(place).is_some()) {
            members.entry(group(place)).or_default().extend(encoding.get(layers.inputs[place]));
            representative.insert(place.clone(), Formula::constant(false));
        }
        for key @ (source, repeats, _) in distinct(layers.places[..needed].iter().filter_map(group)) {
            let vars = &members[&Some(key)];
            let others: Vec<Var> = care.support().into_iter().filter(|var| !vars.contains(var)).collect();
            let raw: Vec<Function> =
                vars.iter().filter(|_| grouping == Grouping::Raw).copied().map(Function::var).collect();
            let partition =
                Partition::of_rows(vars, if raw.is_empty() { &relations } else { &raw }, &care.exists(&others));
            let code = partition.code(key.2.is_none());
            let copies: Map<Var, Signal> =
                code.letters.iter().zip(bits.len()..).map(|(letter, i)| (*letter, view.copy(i))).collect();
            for (var, value) in &code.representative {
                representative.insert(places[var].clone(), formula_of(value, |letter| Formula::atom(copies[&letter])));
            }
            bits.extend(code.bits.iter().map(|bit| {
                let read: Vec<&Place> = bit.support().iter().map(|var| places[var]).collect();
                let offset = read.iter().map(|place| place.1).min().unwrap_or(0);
                let meaning = formula_of(bit, |var| places[&var].0.next(places[&var].1 - offset));
                StepBit {
                    meaning,
                    offset,
                    repeats,
                    due: read.iter().filter_map(|place| due.get(*place)).min().map(|(_, step)| *step),
                }
            }));
            counts.extend((!code.bits.is_empty()).then(|| (source, (!repeats).then(|| partition.count()))));
        }
        StepClasses { guarantee: guarantee.clone(), top_repeats, bits, counts, representative }
    }

    /// The guarantee with no hidden signal, given for each class bit a formula with its value.
    pub fn guarantee_over(&self, view: &View, bits: &[Formula]) -> Formula {
        let value = |formula: &Formula| formula.substitute(|copy| Some(bits[copy.index() - view.0.len()].clone()));
        self.rewrite(&self.guarantee, self.top_repeats, &value, &mut Map::default())
    }

    fn rewrite(
        &self,
        layer: &Formula,
        repeats: bool,
        value: &dyn Fn(&Formula) -> Formula,
        done: &mut Map<Formula, Formula>,
    ) -> Formula {
        layer.replace_leaves(|leaf, offset| match self.representative.get(&(leaf.clone(), offset, repeats)) {
            Some(member) => value(member),
            None => {
                if !done.contains_key(leaf) {
                    let rewritten = leaf.map_operands(|operand| self.rewrite(operand, true, value, done));
                    done.insert(leaf.clone(), rewritten);
                }
                done[leaf].next(offset)
            }
        })
    }
}

fn leaves(layer: &Formula) -> Vec<(Formula, u32)> {
    let mut leaves = Vec::new();
    layer.replace_leaves(|leaf, offset| {
        leaves.push((leaf.clone(), offset));
        leaf.next(offset)
    });
    leaves
}

/// Joins `G a && G b` into one layer, so that the classes do not depend on how the guarantee was cut up.
fn one_invariant(guarantee: &Formula) -> Formula {
    let parts = guarantee.junction_operands(true);
    let others = parts.iter().filter(|part| part.as_always().is_none()).cloned();
    Formula::all(others).and(&Formula::all(parts.iter().filter_map(Formula::as_always).cloned()).always())
}

/// Strengthens the conjuncts with a horizon so that they allow one value per output: false, wherever that will do.
fn one_answer(guarantee: &Formula, view: &View) -> Formula {
    let (bounded, others): (Vec<Formula>, Vec<Formula>) =
        guarantee.junction_operands(true).iter().cloned().partition(|f| f.horizon().is_some());
    let others = others.iter().map(|f| f.as_always().map_or_else(|| f.clone(), |body| one_answer(body, view).always()));
    let mut layers = Layers { circuit: Circuit::default(), places: Vec::new(), inputs: Map::default() };
    let root = layers.add(&Formula::all(bounded), false);
    let encoding = Encoding::new(structural_order(&layers.circuit, &[root], |_| true), 1);
    let places: Map<Var, &Place> =
        layers.places.iter().filter_map(|place| Some((encoding.get(layers.inputs[place])?, place))).collect();
    let mut allowed = encoding.function(&layers.circuit, root);
    let mut outputs: Vec<Var> = allowed.support();
    outputs.retain(|var| view.sight_of(&places[var].0) == Sight::Controlled);
    outputs.sort_by_key(|var| places[var].1);
    let meaning = |var: Var| places[&var].0.next(places[&var].1);
    let mut answers = Vec::new();
    for (index, &output) in outputs.iter().enumerate() {
        let answer = !allowed.restrict(&[(output, false)]).exists(&outputs[index..]);
        allowed = allowed.compose(&[(output, answer.clone())]);
        answers.push(meaning(output).iff(&formula_of(&answer, meaning)));
    }
    Formula::all(answers.into_iter().chain([formula_of(&allowed, meaning)]).chain(others))
}

/// What the assumptions say of hidden values, for layers that are read once and for those that repeat.
fn known_facts(assumptions: &[Formula], view: &View) -> Vec<(Formula, bool)> {
    let hidden = assumptions.iter().filter(|assumption| matches!(view.sight_of(assumption), Sight::Source(_)));
    let facts = hidden.flat_map(|assumption| match assumption.as_always() {
        Some(body) => vec![(body.clone(), false), (body.clone(), true)],
        None => vec![(assumption.clone(), false)],
    });
    facts.filter(|(fact, _)| fact.horizon().is_some()).collect()
}

/// For each place, the offset of the last output in the most urgent conjunct that mentions it. An output below `U` or
/// `R` can often wait, so such conjuncts count only where there is no other.
fn due_steps(layers: &[(&Formula, bool)], view: &View) -> Map<Place, (bool, u32)> {
    let mut due: Map<Place, (bool, u32)> = Map::default();
    for (layer, repeats) in layers {
        for leaves in layer.conjuncts().iter().map(leaves) {
            let acts = |leaf: &Formula| leaf.signals().iter().any(|signal| view.role(*signal) == Role::Controlled);
            let last = leaves
                .iter()
                .filter(|(leaf, _)| acts(leaf))
                .map(|(leaf, offset)| (leaf.horizon().is_none(), *offset))
                .max();
            for (last, (leaf, offset)) in leaves.into_iter().filter_map(|place| Some((last?, place))) {
                due.entry((leaf, offset, *repeats)).and_modify(|due| *due = last.min(*due)).or_insert(last);
            }
        }
    }
    due
}
