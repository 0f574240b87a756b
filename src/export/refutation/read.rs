//! A stored proof, in the terms of the game that it is held against.

use super::names::{Names, Role};
use super::{ENVIRONMENT, KEEPER, PLAIN_ENVIRONMENT, PROOF, stored};
use crate::circuit::{Circuit, Lit};
use crate::ltl::{Formula, Signal};
use crate::spec::Spec;
use crate::spec::aiger::File;
use crate::verify::refutation::{Argument, Claim, Prefixes, Proof, Reduction, Slot, Source, Strategy};

/// Rewriting a formula recurses this deep, and looks this far ahead.
const DEEPEST_FORMULA: usize = 10_000;
const LONGEST_NEXT: u32 = 1 << 20;

#[derive(Debug, PartialEq, Eq)]
pub enum Unreadable {
    /// A file is missing, or not in its format.
    Damaged(String),
    /// The proof speaks of something that this game does not have.
    OtherGame(String),
}

/// The proof in `refutation.json`; `load` gives the content of a file. `None` if the argument is `environment.aag`.
pub fn read(spec: &Spec, load: impl Fn(&str) -> Result<Vec<u8>, String>) -> Result<Option<Proof>, Unreadable> {
    let damaged = |error: serde_json::Error| Unreadable::Damaged(format!("{PROOF}: {error}"));
    let text = load(PROOF).map_err(Unreadable::Damaged)?;
    let outline: serde_json::Value = serde_json::from_slice(&text).map_err(damaged)?;
    if let Some(version) = outline["version"].as_u64().filter(|version| *version != u64::from(stored::VERSION)) {
        return Err(Unreadable::Damaged(format!("{PROOF} has version {version}, which this release cannot read")));
    }
    let stored: stored::Proof = serde_json::from_slice(&text).map_err(damaged)?;
    let reader = Reader { names: Names::new(spec), load };
    let reductions = stored.reductions.iter().map(|it| reader.reduction(it)).collect::<Result<Vec<_>, _>>()?;
    match reader.argument(&stored.argument)? {
        None if !reductions.is_empty() => Err(Unreadable::Damaged(format!("{PLAIN_ENVIRONMENT} takes no reductions"))),
        argument => Ok(argument.map(|argument| Proof { reductions, argument })),
    }
}

struct Reader<'a, L> {
    names: Names<'a>,
    load: L,
}

impl<L: Fn(&str) -> Result<Vec<u8>, String>> Reader<'_, L> {
    fn signal(&self, name: &str) -> Result<Signal, Unreadable> {
        self.names.signal(name).ok_or_else(|| Unreadable::OtherGame(format!("the game has no signal `{name}`")))
    }

    fn reduction(&self, reduction: &stored::Reduction) -> Result<Reduction, Unreadable> {
        let tie = |(input, source): (&String, &stored::Source)| {
            let source = match source {
                stored::Source::Constant(value) => Source::constant(*value),
                stored::Source::Signal(name) => Source { signal: Some(self.signal(name)?), negated: false },
                stored::Source::Not(name) => Source { signal: Some(self.signal(name)?), negated: true },
            };
            Ok((self.signal(input)?, source))
        };
        Ok(match reduction {
            stored::Reduction::Keep { nodes, formulas } => Reduction::Keep(self.formulas(nodes, formulas)?),
            stored::Reduction::Tie { inputs } => Reduction::Tie(inputs.iter().map(tie).collect::<Result<_, _>>()?),
            stored::Reduction::Merge { processes } => Reduction::Merge(processes.clone()),
        })
    }

    fn formulas(&self, nodes: &[stored::Node], roots: &[usize]) -> Result<Vec<Formula>, Unreadable> {
        let damaged = |problem: &str| Unreadable::Damaged(format!("{PROOF}: {problem}"));
        let node = |built: &[Formula], place: usize| {
            built.get(place).cloned().ok_or_else(|| damaged(&format!("node {place} is used before it is defined")))
        };
        let mut built: Vec<Formula> = Vec::new();
        for stored in nodes {
            let one = |place: &usize| node(&built, *place);
            let many = |places: &[usize]| places.iter().map(one).collect::<Result<Vec<_>, _>>();
            let formula = match stored {
                stored::Node::Constant(value) => Formula::constant(*value),
                stored::Node::Signal(name) => Formula::atom(self.signal(name)?),
                stored::Node::Not(a) => !one(a)?,
                stored::Node::And(parts) => Formula::all(many(parts)?),
                stored::Node::Or(parts) => Formula::any(many(parts)?),
                stored::Node::Xor(a, b) => one(a)?.xor(&one(b)?),
                stored::Node::Next(steps, a) => one(a)?.next(*steps),
                stored::Node::Until(a, b) => one(a)?.until(&one(b)?),
                stored::Node::Release(a, b) => one(a)?.release(&one(b)?),
            };
            let looks_too_far = matches!(formula.op(), crate::ltl::Op::Next(steps, _) if *steps > LONGEST_NEXT);
            if formula.depth() > DEEPEST_FORMULA || looks_too_far {
                return Err(damaged("a formula is nested too deeply, or looks too far ahead"));
            }
            built.push(formula);
        }
        roots.iter().map(|root| node(&built, *root)).collect()
    }

    fn argument(&self, argument: &stored::Argument) -> Result<Option<Argument>, Unreadable> {
        let slot = |name: &str, step: usize| Ok(Slot { step, signal: self.signal(name)? });
        let slots = |slots: &[stored::Slot]| slots.iter().map(|it| slot(&it.0, it.1)).collect::<Result<_, _>>();
        let set = |set: &Vec<stored::Literal>| set.iter().map(|it| Ok((slot(&it.0, it.1)?, it.2))).collect();
        let sets = |sets: &[Vec<stored::Literal>]| sets.iter().map(set).collect::<Result<_, Unreadable>>();
        let (steps, has_keeper, claim) = match argument {
            stored::Argument::Environment => return Ok(None),
            stored::Argument::Copies { copies, lags } => {
                let lags = lags.iter().map(|(name, lag)| Ok((self.signal(name)?, *lag))).collect::<Result<_, _>>()?;
                let environment = self.circuit(ENVIRONMENT, Role::Copies)?;
                return Ok(Some(Argument::Copies(Strategy { copies: *copies, lags, environment })));
            }
            stored::Argument::Lost { steps, keeper, runs } => (*steps, *keeper, Claim::Lost { runs: *runs }),
            stored::Argument::Counting { steps, keeper, varied, cut } => {
                (*steps, *keeper, Claim::Counting { varied: slots(varied)?, cut: slots(cut)? })
            }
            stored::Argument::Pigeonhole { steps, keeper, demands, resources } => {
                (*steps, *keeper, Claim::Pigeonhole { demands: sets(demands)?, resources: sets(resources)? })
            }
        };
        let environment = self.circuit(ENVIRONMENT, Role::Prefixes { steps })?;
        let keeper = has_keeper.then(|| self.circuit(KEEPER, Role::Keeper)).transpose()?;
        Ok(Some(Argument::Prefixes(Prefixes { steps, environment, keeper, claim })))
    }

    fn circuit(&self, name: &str, role: Role) -> Result<Circuit, Unreadable> {
        let damaged = |problem: &str| Unreadable::Damaged(format!("{name}: {problem}"));
        let file =
            File::parse(&(self.load)(name).map_err(Unreadable::Damaged)?).map_err(|problem| damaged(&problem))?;
        let port = |symbol: Option<&str>| {
            let symbol = symbol.ok_or_else(|| damaged("a port has no name"))?;
            let foreign = || Unreadable::OtherGame(format!("`{symbol}` of {name} is no signal of this game and proof"));
            self.names.port(role, symbol).ok_or_else(foreign)
        };
        let mut circuit = Circuit::default();
        let input = |symbol| Ok(circuit.input(port(symbol)?));
        let inputs: Vec<Lit> = file.input_names().into_iter().map(input).collect::<Result<_, _>>()?;
        let resets: Option<Vec<bool>> = file.resets().into_iter().collect();
        let built = file.build(&mut circuit, &inputs, &resets.ok_or_else(|| damaged("a latch has no reset value"))?);
        let outputs = file.output_names().into_iter().zip(built.outputs).map(|(symbol, lit)| Ok((port(symbol)?, lit)));
        circuit.outputs = outputs.collect::<Result<_, _>>()?;
        Ok(circuit)
    }
}
