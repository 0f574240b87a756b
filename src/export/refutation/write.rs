//! A proof as files: itself, and what it leaves to a solver in a form that other solvers read.

use super::names::{Names, Role};
use super::{ENVIRONMENT, KEEPER, PROOF, stored};
use crate::circuit::{Circuit, Lit, Node};
use crate::collections::Map;
use crate::export::{Module, aiger};
use crate::ltl::{Formula, Op, Signal};
use crate::spec::{SignalInfo, SignalKind, Spec};
use crate::verify::refutation::{self, Argument, Claim, Literal, Obligation, Proof, Reduction, Slot, Source};

/// Each file's name and content. Without a `proof`, the argument is `environment.aag`, which is not among them.
pub fn files(spec: &Spec, proof: Option<&Proof>) -> Vec<(&'static str, Vec<u8>)> {
    let json = |reductions, argument| {
        let stored = stored::Proof { version: stored::VERSION, reductions, argument };
        (PROOF, (serde_json::to_string(&stored).expect("all keys are strings") + "\n").into_bytes())
    };
    let Some(proof) = proof else { return vec![json(Vec::new(), stored::Argument::Environment)] };
    let names = Names::new(spec);
    let circuit = |circuit: &Circuit, role: Role| with_names(spec, circuit, |port| names.of_port(role, port));
    let reductions = proof.reductions.iter().map(|it| reduction(spec, it)).collect();
    let mut files = vec![json(reductions, argument(spec, &proof.argument))];
    match &proof.argument {
        Argument::Copies(strategy) => files.push((ENVIRONMENT, circuit(&strategy.environment, Role::Copies))),
        Argument::Prefixes(prefixes) => {
            files.push((ENVIRONMENT, circuit(&prefixes.environment, Role::Prefixes { steps: prefixes.steps })));
            files.extend(prefixes.keeper.iter().map(|keeper| (KEEPER, circuit(keeper, Role::Keeper))));
        }
    }
    match refutation::obligation(spec, proof) {
        Ok(Obligation::Unsatisfiable(gates, root)) => files.push(("refutation.cnf", dimacs(&gates, root).into_bytes())),
        // Formulas cannot say what a given circuit or the observer does.
        Ok(Obligation::Holds(formula)) if !spec.has_given() && spec.observer.outputs.is_empty() => {
            let text = formula.show(|port| format!("\"{}\"", names.of_port(Role::Copies, port)));
            files.extend((!text.ends_with('…')).then(|| ("refutation.ltl", (text + "\n").into_bytes())));
        }
        _ => {}
    }
    files
}

fn reduction(spec: &Spec, reduction: &Reduction) -> stored::Reduction {
    let name = |signal: Signal| spec.name(signal).to_owned();
    let source = |source: &Source| match source.signal {
        None => stored::Source::Constant(source.negated),
        Some(signal) if source.negated => stored::Source::Not(name(signal)),
        Some(signal) => stored::Source::Signal(name(signal)),
    };
    match reduction {
        Reduction::Keep(formulas) => keep(spec, formulas),
        Reduction::Tie(ties) => {
            stored::Reduction::Tie { inputs: ties.iter().map(|it| (name(it.0), source(&it.1))).collect() }
        }
        Reduction::Merge(processes) => stored::Reduction::Merge { processes: processes.clone() },
    }
}

fn keep(spec: &Spec, formulas: &[Formula]) -> stored::Reduction {
    let (mut nodes, mut place): (Vec<stored::Node>, Map<&Formula, usize>) = Default::default();
    for f in formulas.iter().flat_map(Formula::subformulas) {
        if place.contains_key(f) {
            continue;
        }
        nodes.push(match f.op() {
            Op::Const(value) => stored::Node::Constant(*value),
            Op::Atom(signal) => stored::Node::Signal(spec.name(*signal).to_owned()),
            Op::Not(a) => stored::Node::Not(place[a]),
            Op::And(parts) => stored::Node::And(parts.iter().map(|part| place[part]).collect()),
            Op::Or(parts) => stored::Node::Or(parts.iter().map(|part| place[part]).collect()),
            Op::Xor(a, b) => stored::Node::Xor(place[a], place[b]),
            Op::Next(steps, a) => stored::Node::Next(*steps, place[a]),
            Op::Until(a, b) => stored::Node::Until(place[a], place[b]),
            Op::Release(a, b) => stored::Node::Release(place[a], place[b]),
        });
        place.insert(f, nodes.len() - 1);
    }
    stored::Reduction::Keep { formulas: formulas.iter().map(|formula| place[formula]).collect(), nodes }
}

fn argument(spec: &Spec, argument: &Argument) -> stored::Argument {
    let name = |signal: Signal| spec.name(signal).to_owned();
    let prefixes = match argument {
        Argument::Prefixes(prefixes) => prefixes,
        Argument::Copies(strategy) => {
            let lags = strategy.lags.iter().map(|(signal, lag)| (name(*signal), *lag)).collect();
            return stored::Argument::Copies { copies: strategy.copies, lags };
        }
    };
    let slots = |slots: &[Slot]| slots.iter().map(|slot| (name(slot.signal), slot.step)).collect();
    let literal = |(slot, value): &Literal| (name(slot.signal), slot.step, *value);
    let sets = |sets: &[Vec<Literal>]| sets.iter().map(|set| set.iter().map(literal).collect()).collect();
    let (steps, keeper) = (prefixes.steps, prefixes.keeper.is_some());
    match &prefixes.claim {
        Claim::Lost { runs } => stored::Argument::Lost { steps, keeper, runs: *runs },
        Claim::Counting { varied, cut } => {
            stored::Argument::Counting { steps, keeper, varied: slots(varied), cut: slots(cut) }
        }
        Claim::Pigeonhole { demands, resources } => {
            stored::Argument::Pigeonhole { steps, keeper, demands: sets(demands), resources: sets(resources) }
        }
    }
}

/// ASCII AIGER, as the circuit of a game whose signals are the ports.
fn with_names(spec: &Spec, circuit: &Circuit, name: impl Fn(Signal) -> String) -> Vec<u8> {
    let ports = circuit.inputs().map(|(port, _)| port).chain(circuit.outputs.iter().map(|(port, _)| *port));
    let ports = crate::collections::distinct(ports);
    let number: Map<Signal, Signal> = ports.iter().copied().zip((0..).map(Signal)).collect();
    let info = |port: &Signal| SignalInfo { name: name(*port), kind: SignalKind::Input, bus: None };
    let game = Spec { signals: ports.iter().map(info).collect(), ..spec.clone() };
    let circuit = circuit.renamed(|port| number[&port]);
    let writes: Vec<Signal> = circuit.outputs.iter().map(|(port, _)| *port).collect();
    aiger::write(&game, &Module::new("", &circuit, &[], &writes), aiger::Style::Ascii, "")
}

/// Tseitin's clauses for "`root` is true". Variable 1 is false.
fn dimacs(gates: &Circuit, root: Lit) -> String {
    let cone = gates.cone([root], |_| false);
    let variables: Map<Lit, i64> = [Lit::FALSE].iter().chain(&cone).copied().zip(1..).collect();
    let number = |lit: &Lit| variables[&lit.positive()] * if lit.is_negated() { -1 } else { 1 };
    let mut clauses = vec![vec![Lit::TRUE], vec![root]];
    for &gate in &cone {
        if let Node::And(a, b) = gates.node(gate) {
            clauses.extend([vec![!gate, a], vec![!gate, b], vec![gate, !a, !b]]);
        }
    }
    let line = |clause: &Vec<Lit>| clause.iter().map(|lit| number(lit).to_string() + " ").collect::<String>() + "0\n";
    let header = format!("c Unsatisfiable if the proof is right.\np cnf {} {}\n", variables.len(), clauses.len());
    header + &clauses.iter().map(line).collect::<String>()
}
