//! Strategies, encoders and decoders, joined into one circuit per process.

use std::sync::Arc;

use super::duties::Internal;
use super::planner::Solved;
use super::protocol::protocol;
use super::turns::Rotas;
use crate::channel::{Blocked, Code, Constrained, Fact, Need, Network, Plan, Promise, Topology};
use crate::circuit::{Circuit, Lit, compose};
use crate::collections::{Map, Set};
use crate::engine::Design;
use crate::ltl::Signal;
use crate::spec::Spec;
use crate::{optimise, run};

pub enum Obstacle {
    /// This fact cannot reach this process.
    Blocked(Blocked, usize, Fact),
    /// Under Mealy semantics, strategies wait for each other within one step.
    Loop,
}

/// By game, process and the signal that the strategy reads: the copy in that process's circuit.
type Copies = Map<(usize, usize, Signal), Lit>;

pub fn assemble(
    topology: &Topology,
    rotas: &Rotas,
    solved: &[Solved],
    coded: &Map<Signal, Arc<dyn Code>>,
) -> Result<Design, Obstacle> {
    let spec = topology.spec;
    let code = |wire: &Signal| Some((coded.get(wire)?.clone(), Internal(spec).ports(*wire)));
    let outputs = solved.iter().flat_map(|solved| &solved.component.outputs);
    let constrained: Constrained = outputs.map(|output| (*output, code(output))).collect();
    let mut network = Network::new(topology, &constrained, Internal(spec).first_unused());
    let plans = plans_in_lockstep(topology, solved);
    let copies = deliver(&mut network, solved, &plans)?;

    let (mut circuits, timetables) = network.finish();
    rotas.add_turns(spec, &mut circuits);
    add_strategies(spec, &mut circuits, solved, &plans, &copies);
    let processes: Vec<_> = circuits.into_iter().zip(&spec.processes).collect();
    let circuits = run::parallel_map(&processes, |(circuit, process)| closed(circuit, &process.writes));
    let circuits: Vec<Circuit> = circuits.into_iter().collect::<Option<_>>().ok_or(Obstacle::Loop)?;
    Ok(Design { circuits: optimise::each(&circuits), protocol: protocol(spec, solved, &timetables) })
}

/// Streams need whole wires, and go first. Then the earliest deadline does.
fn deliver(network: &mut Network, solved: &[Solved], plans: &[Arc<Plan>]) -> Result<Copies, Obstacle> {
    let mut needs: Vec<(usize, usize, &Need)> = Vec::new();
    for (game, plan) in plans.iter().enumerate() {
        for &member in &solved[game].component.team {
            needs.extend(plan.needs.iter().map(|need| (game, member, need)));
        }
    }
    needs.sort_by_key(|(.., need)| match need.promise {
        Promise::Timed { clock, offset, latency } => (false, Some(clock), offset + latency),
        _ => (true, None, 0),
    });
    let mut copies = Copies::default();
    for (game, member, need) in needs {
        let naming = &solved[game].naming;
        let name = |signal: Signal| naming.signals[signal.index()];
        let fact = need.fact.renamed(name);
        let copy = network.deliver(member, &fact, need.promise.renamed(name), naming.pooled_at);
        copies.insert((game, member, need.copy), copy.map_err(|blocked| Obstacle::Blocked(blocked, member, fact))?);
    }
    Ok(copies)
}

fn add_strategies(spec: &Spec, circuits: &mut [Circuit], solved: &[Solved], plans: &[Arc<Plan>], copies: &Copies) {
    for (game, (Solved { component, naming, .. }, plan)) in solved.iter().zip(plans).enumerate() {
        for &member in &component.team {
            let connect = |circuit: &mut Circuit, signal: Signal| match naming.signals.get(signal.index()) {
                Some(name) => circuit.input(*name),
                None => copies.get(&(game, member, signal)).copied().unwrap_or(Lit::FALSE),
            };
            let written = circuits[member].embed(&plan.strategy, connect);
            let named = written.into_iter().map(|(signal, lit)| (naming.signals[signal.index()], lit));
            circuits[member].outputs.extend(named.filter(|(signal, _)| spec.writer(*signal) == Some(member)));
        }
    }
}

/// All teams share one frame. It has a slot for each of their needs, and one to spare for everybody else's.
fn plans_in_lockstep(topology: &Topology, solved: &[Solved]) -> Vec<Arc<Plan>> {
    let teams = solved.iter().filter(|solved| solved.component.team.len() > 1);
    let period = 1 + teams.map(|solved| solved.plan.needs.len() as u32).sum::<u32>();
    let plan = |Solved { component, plan, naming, .. }: &Solved| {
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

/// Connects the signals that the circuit defines for itself, and leaves `writes` as its outputs, false if undefined.
fn closed(circuit: &Circuit, writes: &[Signal]) -> Option<Circuit> {
    let defined: Set<Signal> = circuit.outputs.iter().map(|(signal, _)| *signal).collect();
    let mut circuit = circuit.clone();
    let undefined = writes.iter().filter(|signal| !defined.contains(*signal));
    circuit.outputs.extend(undefined.map(|signal| (*signal, Lit::FALSE)));
    Some(compose([&circuit]).ok()?.writing(writes).shrunk())
}
