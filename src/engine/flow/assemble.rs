//! Strategies, encoders and decoders, joined into one circuit per process.

use std::sync::Arc;

use super::duties::Internal;
use super::planner::Solved;
use super::protocol::protocol;
use super::turns::Rotas;
use crate::channel::{Blocked, Code, Contract, Fact, Need, Network, Plan, Ports, Topology};
use crate::circuit::{Circuit, Lit, compose};
use crate::collections::{Map, Set};
use crate::engine::Design;
use crate::ltl::Signal;
use crate::run;

pub enum Failure {
    /// This fact cannot reach this process.
    Blocked(Blocked, usize, Fact),
    /// Under Mealy semantics, strategies wait for each other within one step.
    Loop,
}

pub fn assemble(
    topology: &Topology,
    rotas: &Rotas,
    solved: &[Solved],
    codes: &Map<Signal, (Code, Ports)>,
) -> Result<Design, Failure> {
    let spec = topology.spec;
    let outputs = solved.iter().flat_map(|solved| &solved.component.outputs);
    let constrained = outputs.map(|output| (*output, codes.get(output).copied())).collect();
    let mut network = Network::new(topology, &constrained, Internal(spec).first_unused());
    let plans = plans_in_lockstep(topology, solved);

    let mut needs: Vec<(usize, usize, &Need)> = Vec::new();
    for (index, plan) in plans.iter().enumerate() {
        needs.extend(
            solved[index]
                .component
                .team
                .iter()
                .flat_map(|member| plan.needs.iter().map(move |need| (index, *member, need))),
        );
    }
    // Streams need whole wires, and go first. Then the earliest deadline does.
    needs.sort_by_key(|(.., need)| match need.contract {
        Contract::Timed { clock, offset, latency } => (false, Some(clock), offset + latency),
        _ => (true, None, 0),
    });
    let mut copies: Map<(usize, usize, Signal), Lit> = Map::default();
    for (index, member, need) in needs {
        let names = &solved[index].naming;
        let (fact, contract) = (
            need.fact.renamed(|signal| names.signals[signal.index()]),
            need.contract.renamed(|signal| names.signals[signal.index()]),
        );
        let copy = network
            .deliver(member, &fact, contract, names.pooled_at)
            .map_err(|blocked| Failure::Blocked(blocked, member, fact))?;
        copies.insert((index, member, need.copy), copy);
    }

    let (mut circuits, timetables) = network.finish();
    rotas.add_turns(spec, &mut circuits);
    circuits.iter_mut().for_each(|circuit| define_negations(Internal(spec), circuit));
    for (index, (Solved { component, naming, .. }, plan)) in solved.iter().zip(&plans).enumerate() {
        for &member in &component.team {
            let connect = |circuit: &mut Circuit, signal: Signal| match naming.signals.get(signal.index()) {
                Some(name) => circuit.input(*name),
                None => copies.get(&(index, member, signal)).copied().unwrap_or(Lit::FALSE),
            };
            let written = circuits[member]
                .embed(&plan.strategy, connect)
                .into_iter()
                .map(|(signal, lit)| (naming.signals[signal.index()], lit));
            circuits[member].outputs.extend(written.filter(|(signal, _)| spec.writer(*signal) == Some(member)));
        }
    }
    let processes: Vec<_> = circuits.into_iter().zip(&spec.processes).collect();
    let circuits = run::parallel_map(&processes, |(circuit, process)| closed(circuit, &process.writes));
    Ok(Design {
        circuits: circuits.into_iter().collect::<Option<_>>().ok_or(Failure::Loop)?,
        protocol: protocol(spec, solved, &timetables),
    })
}

/// All teams share one frame. It has a slot for each of their needs, and one to spare for everybody else's.
fn plans_in_lockstep(topology: &Topology, solved: &[Solved]) -> Vec<Arc<Plan>> {
    let teams = solved.iter().filter(|solved| solved.component.team.len() > 1);
    let period = 1 + teams.map(|solved| solved.plan.needs.len() as u32).sum::<u32>();
    let plan = |Solved { component, plan, naming }: &Solved| {
        if component.team.len() == 1 {
            return plan.clone();
        }
        let routes = component
            .team
            .iter()
            .flat_map(|member| naming.signals.iter().filter_map(|signal| topology.route(*member, *signal)));
        Arc::new(plan.in_lockstep(period, period * routes.map(|route| route.hops).max().unwrap_or(0)))
    };
    solved.iter().map(plan).collect()
}

/// An echo that inverts its wire is heard through an inverter.
fn define_negations(internal: Internal, circuit: &mut Circuit) {
    for signal in circuit.inputs().map(|(signal, _)| signal).collect::<Vec<_>>() {
        if let Some(input) = internal.negated(signal) {
            let value = !circuit.input(input);
            circuit.outputs.push((signal, value));
        }
    }
}

/// Connects the signals that the circuit defines for itself, and leaves `writes` as its outputs, false if undefined.
fn closed(circuit: &Circuit, writes: &[Signal]) -> Option<Circuit> {
    let (mut circuit, defined) =
        (circuit.clone(), circuit.outputs.iter().map(|(signal, _)| *signal).collect::<Set<_>>());
    circuit
        .outputs
        .extend(writes.iter().filter(|signal| !defined.contains(*signal)).map(|signal| (*signal, Lit::FALSE)));
    let mut circuit = compose([&circuit]).ok()?;
    let outputs: Map<Signal, Lit> = circuit.outputs.iter().copied().collect();
    circuit.outputs = writes.iter().map(|signal| (*signal, outputs[signal])).collect();
    Some(circuit.shrunk())
}
