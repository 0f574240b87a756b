//! A violated guarantee counts only if the environment can go on to meet its assumptions, whatever the processes do.

use super::{Flaw, KeeperPorts, ensure};
use crate::circuit::{Circuit, Lit, Node, compose};
use crate::collections::Map;
use crate::ltl::{Formula, Signal};
use crate::spec::{Semantics, Spec};
use crate::verify;

/// Whether the assumptions hold on every run that `keeper` takes over when it is ready.
pub fn check(spec: &Spec, keeper: Option<&Circuit>) -> Result<(), Flaw> {
    let Some(keeper) = keeper else {
        let is_valid = verify::holds(&spec.observer, &[], &spec.assumptions).is_ok();
        return ensure(is_valid, "the proof does not say how the environment meets this game's assumptions");
    };
    let (ports, mut run) = (KeeperPorts::new(spec), keeper.clone());
    let (taken_over, chosen) = (run.input(ports.taken_over()), Map::from_iter(keeper.outputs.iter().copied()));
    run.outputs = vec![(ports.ready(), ready(spec, keeper)?)];
    for input in spec.inputs() {
        let offered = run.input(ports.offered(input));
        let value = run.ite(taken_over, chosen.get(&input).copied().unwrap_or(Lit::FALSE), offered);
        run.outputs.push((input, value));
    }
    let system = compose([&run, &spec.observer]).map_err(|_| Flaw("the circuits form a cycle".into()))?;
    let [taken_over, ready] = [ports.taken_over(), ports.ready()].map(Formula::atom);
    let is_taken_when_ready = (!&taken_over).until(&ready.and(&taken_over.always()));
    let is_kept = verify::holds(&system, &[is_taken_when_ready], &spec.assumptions).is_ok();
    ensure(is_kept, "the processes can make the environment break this game's assumptions")
}

/// The keeper's output of that name, once its ports are found to be in order.
pub fn ready(spec: &Spec, keeper: &Circuit) -> Result<Lit, Flaw> {
    let ports = KeeperPorts::new(spec);
    let is_output = |port: Signal| port.index() < spec.signals.len() && spec.writer(port).is_some();
    let may_read = |port: Signal| is_output(port) || ports.offering(port).is_some() || port == ports.taken_over();
    ensure(keeper.inputs().all(|(port, _)| may_read(port)), "the keeper reads a signal that it may not read")?;

    let read_within_step = |lits: Vec<Lit>| {
        let port = |leaf| if let Node::Input(port) = keeper.node(leaf) { Some(port) } else { None };
        keeper.leaves(lits).into_iter().filter_map(port).collect::<Vec<_>>()
    };
    let watched = read_within_step(keeper.outputs.iter().map(|(_, lit)| *lit).collect());
    let is_in_turn = spec.semantics == Semantics::Moore || !watched.into_iter().any(is_output);
    ensure(is_in_turn, "the keeper reads an output within the step, but the game is Mealy")?;

    let ready = keeper.output(ports.ready()).unwrap_or(Lit::FALSE);
    ensure(read_within_step(vec![ready]).is_empty(), "the keeper must tell from its latches whether it is ready")?;
    Ok(ready)
}
