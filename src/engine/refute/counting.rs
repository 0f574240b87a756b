//! Counting: more prefixes must be told apart than there are words that can cross a cut in time.
//!
//! Some input slots, which no receiver reads, are *varied*. A cut meets every path from them to the receivers' outputs,
//! so those outputs are a function of the word on the cut and of the other inputs. Of these, a slot with no path to
//! the cut is *free*: it cannot change the word, so each pair of prefixes may choose it anew. The others are *fixed*.

use num_bigint::BigUint;

use super::network::Network;
use super::parts::{Parts, Side};
use super::prefix::{self, Game, Prefix, Slot};
use super::wording::Shortage;
use super::{Draft, Task};
use crate::bdd::{Function, Var};
use crate::circuit::{Circuit, Lit};
use crate::collections::{Map, Set, distinct};
use crate::ltl::{Lasso, Signal};
use crate::run;
use crate::symbolic::{Encoding, structural_order};
use crate::verify::refutation::{Claim, Prefixes};

/// A wire that the guarantees mention may carry far less than a bit a step, so a second cut prefers such wires.
const COST_OF_A_FREE_WIRE: u32 = 8;
const FUEL_PER_GATE: u64 = 64;
const MOST_TRACES: usize = 5;
const OVERRUN: usize = 256;

/// Sets of prefixes. The variable after an input's is its copy in a second prefix.
struct Runs<'a> {
    game: &'a Game,
    steps: usize,
    slots: Map<Var, Slot>,
    inputs: Vec<Var>,
    /// The receivers' outputs.
    targets: Vec<Var>,
    other_outputs: Vec<Var>,
    allowed: Function,
    /// The inputs after which the environment can force its assumptions, whatever the outputs have been.
    admissible: Function,
}

/// What has been counted: the environment of the proof, the numbers of cases and words, and some cases as traces.
struct Count {
    environment: Circuit,
    cases: BigUint,
    words: BigUint,
    traces: Vec<Lasso>,
}

pub fn tasks(games: &[Game]) -> Vec<Task<'_>> {
    let mut tasks = Vec::new();
    for game in games {
        for side in Parts::new(game.spec()).receiving_sides() {
            tasks.push(Task::new(prefix::lengths(&side.guarantee, OVERRUN), move |steps| refute(game, &side, steps)));
        }
    }
    tasks
}

fn refute(game: &Game, side: &Side, steps: usize) -> Option<Draft> {
    let spec = game.spec();
    let seen: Set<Signal> = side.processes.iter().flat_map(|it| spec.processes[*it].reads.clone()).collect();
    let is_hidden = |signal: &Signal| spec.writer(*signal).is_none() && !seen.contains(signal);
    if !spec.has_given() && !super::parts::signals_behind(spec, &side.guarantee).iter().any(is_hidden) {
        return None;
    }
    let runs = Runs::new(game, side, steps);
    let mut hidden = runs.allowed.support();
    hidden.retain(|var| is_hidden(&runs.slots[var].signal));
    if hidden.is_empty() || runs.targets.is_empty() {
        return None;
    }
    let (network, targets) = (Network::new(spec, steps), runs.slots_of(&runs.targets));
    let (in_time, mut mentioned) = (network.before(&targets), Set::from_iter(side.guarantee.signals()));
    mentioned.extend(spec.processes.iter().filter(|it| it.given.is_some()).flat_map(|it| &it.writes));
    let among =
        |wanted: &dyn Fn(&Slot) -> bool| hidden.iter().copied().filter(|var| wanted(&runs.slots[var])).collect();
    let mut choices: Vec<Vec<Var>> = vec![
        among(&|slot| !in_time.contains(slot)),
        among(&|slot| side.concerns.contains(&slot.signal)),
        hidden.clone(),
    ];
    for reads in spec.processes.iter().map(|process| Set::from_iter(&process.reads)) {
        choices.push(among(&|slot| reads.contains(&slot.signal) && side.concerns.contains(&slot.signal)));
    }
    let mut reads = spec.processes.iter().flat_map(|process| &process.reads);
    let constrained = reads.any(|signal| spec.writer(*signal).is_some() && mentioned.contains(signal));
    distinct(choices).into_iter().filter(|varied| !varied.is_empty()).find_map(|varied| {
        let sources = runs.slots_of(&varied);
        let cut = |cost| network.cut(&sources, &targets, |wire| if mentioned.contains(&wire) { 1 } else { cost });
        let cuts = distinct([cut(1)].into_iter().chain(constrained.then(|| cut(COST_OF_A_FREE_WIRE))));
        let may_be_short = |cut: &Vec<Slot>| cut.len() < varied.len() || constrained;
        cuts.into_iter().filter(may_be_short).find_map(|cut| {
            let (environment, claim, counts, traces) = match runs.count(&varied, &cut, &network.before(&cut)) {
                Some(Count { environment, cases, words, traces }) => {
                    (environment, runs.claim(&varied, &cut), Some((cases, words)), traces)
                }
                None if cut.is_empty() => (runs.prophet(&varied)?, Claim::Lost { runs: 1 }, None, Vec::new()),
                None => return None,
            };
            let shortage = Shortage { receivers: &side.processes, sources: &sources, targets: &targets, cut, counts };
            let draft = game.draft(&side.guarantee, steps, environment, claim);
            Some(Draft { reason: shortage.describe(spec), traces, ..draft })
        })
    })
}

impl<'a> Runs<'a> {
    fn new(game: &'a Game, side: &Side, steps: usize) -> Runs<'a> {
        let prefix = game.unroll(&side.guarantee, steps, |_| None);
        let encoding = encoding(&prefix);
        let [allowed, forceable] =
            [prefix.allowed, prefix.forceable].map(|root| encoding.function(&prefix.gates, root));
        let slots: Map<_, _> = encoding.order().iter().map(|leaf| (encoding.var(*leaf), prefix.slot(*leaf))).collect();
        let writer = |var: &Var| game.spec().writer(slots[var].signal);
        let vars = encoding.order().iter().map(|leaf| encoding.var(*leaf));
        let (outputs, inputs): (Vec<Var>, Vec<Var>) = vars.partition(|var| writer(var).is_some());
        let (admissible, relevant) = (forceable.forall(&outputs), Set::from_iter(allowed.support()));
        let is_target =
            |var: &Var| relevant.contains(var) && writer(var).is_some_and(|it| side.processes.contains(&it));
        let (targets, other_outputs) = outputs.into_iter().partition(is_target);
        Runs { game, steps, slots, inputs, targets, other_outputs, allowed, admissible }
    }

    fn slots_of(&self, vars: &[Var]) -> Vec<Slot> {
        vars.iter().map(|var| self.slots[var]).collect()
    }

    /// The checker counts with the variables in the order of these lists.
    fn claim(&self, varied: &[Var], cut: &[Slot]) -> Claim {
        let place: Map<Slot, Var> = self.slots.iter().map(|(var, slot)| (*slot, *var)).collect();
        let mut cut = cut.to_vec();
        cut.sort_by_key(|slot| place.get(slot).copied());
        Claim::Counting { varied: self.slots_of(varied), cut }
    }

    /// The port of a variable, or of its copy in the second prefix.
    fn port(&self, var: Var) -> Signal {
        let (run, slot) = (var.index() % 2, self.slots[&Var::new(var.index() / 2 * 2)]);
        Prefixes::port(self.game.spec(), self.steps, run, slot)
    }

    /// Adds gates for `function` to the environment. They read the slots that it writes itself, and else its inputs.
    fn build(&self, environment: &mut Circuit, function: &Function) -> Lit {
        let written: Map<Signal, Lit> = environment.outputs.iter().copied().collect();
        let mut leaf = |port: Signal| written.get(&port).copied().unwrap_or_else(|| environment.input(port));
        let leaves: Map<Var, Lit> = function.support().into_iter().map(|var| (var, leaf(self.port(var)))).collect();
        environment.gates_for(function, |var| leaves[&var])
    }

    /// Makes the environment choose the variables `chosen` so that `relation` holds wherever it can (Skolem functions).
    fn choose(&self, environment: &mut Circuit, relation: &Function, chosen: &[Var]) {
        let matter = Set::from_iter(relation.support());
        let (mut relation, mut choices) = (relation.clone(), Vec::new());
        for &var in chosen.iter().rev().filter(|var| matter.contains(*var)) {
            let low_will_do = relation.restrict(&[(var, false)]);
            relation = relation.exists(&[var]);
            choices.push((var, (!low_will_do).simplify(&relation)));
        }
        for (var, function) in choices.into_iter().rev() {
            let lit = self.build(environment, &function);
            environment.outputs.push((self.port(var), lit));
        }
    }

    /// The environment that makes just those variables true that have this value.
    fn fixing(&self, values: &[(Var, bool)]) -> Circuit {
        self.game.raising(self.steps, values.iter().filter(|(_, value)| *value).map(|(var, _)| (0, self.slots[var])))
    }

    /// For an empty cut: if, for some other inputs, each value of `varied` has an answer but no answer suits them all, an
    /// environment that picks a value which the answer does not suit. That can be so although any two values share one.
    fn prophet(&self, varied: &[Var]) -> Option<Circuit> {
        let suits = self.admissible.implies(&self.allowed.exists(&self.other_outputs));
        let others = suits.exists(&self.targets).forall(varied).and_not(&suits.forall(varied).exists(&self.targets));
        let picked: Map<Var, bool> = others.pick()?.into_iter().collect();
        let is_varied: Set<&Var> = varied.iter().collect();
        let others = self.inputs.iter().filter(|var| !is_varied.contains(var));
        let values: Vec<(Var, bool)> = others.map(|var| (*var, picked.get(var) == Some(&true))).collect();
        let mut environment = self.fixing(&values);
        self.choose(&mut environment, &!suits.restrict(&values), varied);
        Some(environment)
    }

    /// A number of values of `varied` that need different words on the cut, and the smaller number of words that they
    /// may use. Only the slots `upstream` can influence the cut.
    fn count(&self, varied: &[Var], cut: &[Slot], upstream: &Set<Slot>) -> Option<Count> {
        let is_varied: Set<&Var> = varied.iter().collect();
        let others = self.inputs.iter().filter(|var| !is_varied.contains(var));
        let (fixed, free): (Vec<Var>, Vec<Var>) = others.partition(|var| upstream.contains(&self.slots[*var]));
        let second = |set: &Function| set.rename(|var| var.offset(usize::from(is_varied.contains(&var))));
        let answers = self.allowed.exists(&self.other_outputs) & &self.admissible;
        let compatible = answers.and_exists(&second(&answers), &self.targets);
        let apart = (&self.admissible & second(&self.admissible)).and_not(&compatible);
        // A prefix that asks for less than another is compatible with many, and would hide their differences.
        let copies: Vec<Var> = varied.iter().map(|var| var.offset(1)).collect();
        let (suits, context) = (self.admissible.implies(&answers), [&self.targets[..], &free].concat());
        let first_allows_more = suits.and_exists(&!second(&suits), &context);
        let second_allows_more = second(&suits).and_exists(&!&suits, &context);
        let is_lax = first_allows_more.and_exists(&!second_allows_more, &copies);
        let candidates = self.admissible.exists(&free).and_not(&is_lax);
        // Each member is distinguishable from every smaller candidate, so any two members are from each other.
        let rivals = (second(&candidates) & second_is_less(varied)).and_not(&apart.exists(&free));
        let classes = candidates.and_not(&rivals.exists(&copies));

        let on_cut: Set<&Slot> = cut.iter().collect();
        let outputs = self.targets.iter().chain(&self.other_outputs);
        let (wires, rest): (Vec<Var>, Vec<Var>) = outputs.partition(|var| on_cut.contains(&self.slots[*var]));
        let words = (&classes & &self.admissible).and_exists(&self.allowed, &[varied, &free, &rest].concat());
        let sizes = |classes: &Function, words: &Function| {
            let words = words.count(&[&wires[..], &fixed].concat()) << (cut.len() - wires.len());
            (classes.count(&[varied, &fixed].concat()), words)
        };
        // Greedy, but one of two cofactors always has at least the ratio of classes to words that both have together.
        let (mut classes, mut words, mut values) = (classes, words, Vec::new());
        let relevant: Set<Var> = classes.support().into_iter().chain(words.support()).collect();
        for &var in fixed.iter().filter(|var| relevant.contains(*var)) {
            let [low, high] = [false, true].map(|value| [&classes, &words].map(|set| set.restrict(&[(var, value)])));
            let ((low_classes, low_words), (high_classes, high_words)) =
                (sizes(&low[0], &low[1]), sizes(&high[0], &high[1]));
            let value = low[0].is_false() || high_classes * low_words > low_classes * high_words;
            [classes, words] = if value { high } else { low };
            values.push((var, value));
        }
        let (needed, available) = sizes(&classes, &words);
        let (needed, available) = (needed >> fixed.len(), available >> fixed.len());
        // With no word at all the guarantees fail whatever is known, which another rule explains better.
        if needed <= available || words.is_false() {
            return None;
        }
        let shown =
            usize::try_from(&available + 1u8).ok().filter(|n| *n == 2 || (*n <= MOST_TRACES && free.is_empty()));
        values.extend(fixed.iter().filter(|var| !relevant.contains(*var)).map(|var| (*var, false)));
        let (mut environment, apart) = (self.fixing(&values), apart.restrict(&values));
        self.choose(&mut environment, &(&apart & &classes & second(&classes)), &free);
        for (port, set) in [(Prefixes::IS_CASE, &classes), (Prefixes::IS_WORD, &words)] {
            let lit = self.build(&mut environment, set);
            environment.outputs.push((port, lit));
        }
        let traces = self.traces(classes, varied, &(apart & Function::cube(values)), shown.unwrap_or(0));
        Some(Count { environment, cases: needed, words: available, traces })
    }

    /// The least `count` of the `classes`, with other inputs on which the first two are `apart`.
    fn traces(&self, mut classes: Function, varied: &[Var], apart: &Function, count: usize) -> Vec<Lasso> {
        let mut members: Vec<Vec<(Var, bool)>> = Vec::new();
        while let Some(path) = classes.pick().filter(|_| members.len() < count) {
            let path: Map<Var, bool> = path.into_iter().collect();
            let member: Vec<_> = varied.iter().map(|var| (*var, path.get(var) == Some(&true))).collect();
            classes = classes.and_not(&Function::cube(member.clone()));
            members.push(member);
        }
        let [first, second, ..] = &members[..] else { return Vec::new() };
        let pair: Vec<_> = first.iter().copied().chain(second.iter().map(|&(var, it)| (var.offset(1), it))).collect();
        let others = apart.restrict(&pair).pick().unwrap_or_default();
        let trace = |member: &Vec<(Var, bool)>| {
            let high = member.iter().chain(&others).filter(|(_, value)| *value).map(|(var, _)| self.slots[var]);
            self.game.trace(&high.collect(), self.steps)
        };
        members.iter().map(trace).collect()
    }
}

/// The structural order suits many bits that each have a history, and an order by time suits many steps that each have
/// a few bits. The one with the smaller BDDs is taken.
fn encoding(prefix: &Prefix) -> Encoding {
    let roots = [prefix.allowed, prefix.forceable];
    let by_structure = structural_order(&prefix.gates, &roots, |_| false);
    // Each signal's first step in the guarantee, and its place there. Steps count from it, which undoes delays.
    let (mut first, guarded) = (Map::default(), Set::from_iter(prefix.gates.leaves([prefix.allowed])));
    for (place, leaf) in by_structure.iter().enumerate() {
        let (Slot { step, signal }, rank) = (prefix.slot(*leaf), !guarded.contains(leaf));
        let entry = first.entry(signal).or_insert((rank, step, place));
        *entry = (rank, step, place).min(*entry);
    }
    let mut by_time = by_structure.clone();
    by_time.sort_by_key(|leaf| {
        let slot = prefix.slot(*leaf);
        let (_, step, place) = first[&slot.signal];
        (slot.step as isize - step as isize, place)
    });
    let encodings = [by_structure, by_time].map(|order| Encoding::new(order, 2));
    let fuel = FUEL_PER_GATE * prefix.gates.nodes().len() as u64;
    let size = |encoding: &Encoding| {
        let sizes = || encoding.functions(&prefix.gates, &roots).iter().map(Function::size).sum();
        run::with_fuel(fuel, sizes).unwrap_or(usize::MAX)
    };
    encodings.into_iter().min_by_key(size).expect("there are two")
}

/// The second prefix comes before the first in lexicographic order.
fn second_is_less(vars: &[Var]) -> Function {
    // For a run of variables: whether the second is less there, and whether both are equal.
    let compare = |var: &Var| {
        let (first, second) = (Function::var(*var), Function::var(var.offset(1)));
        (first.and_not(&second), first.iff(&second))
    };
    let join = |high: (Function, Function), low: (Function, Function)| (high.0 | (&high.1 & low.0), high.1 & low.1);
    crate::collections::fold_balanced(vars.iter().map(compare), join)
        .map_or(Function::constant(false), |(less, _)| less)
}
