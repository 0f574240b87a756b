//! Senders that keep state. The receiver's game is solved on the raw signals, as early as they could arrive.
//! Each source then runs the part of that strategy that reads its signals alone, and streams the results.

use super::plan::Plan;
use super::untangle::untangled;
use super::{Contract, Purpose, Task, lost};
use crate::channel::{Clock, Fact, Need, Promise};
use crate::circuit::{Circuit, Copier, Lit, Node, Simulation};
use crate::collections::distinct;
use crate::flow::classes::{Sight, View};
use crate::game;
use crate::ltl::Formula;
use crate::run::Failure;
use crate::spec::Semantics;

pub struct Cut;

impl Contract for Cut {
    fn name(&self) -> &'static str {
        "cut"
    }

    fn purpose(&self) -> Purpose {
        Purpose::Thrifty
    }

    fn plan(&self, task: &Task) -> Result<Plan, Failure> {
        plan(&task.goal(), &task.view, task.semantics).ok_or_else(lost)
    }
}

fn plan(goal: &Formula, view: &View, semantics: Semantics) -> Option<Plan> {
    let latency = view.distance(goal.signals());
    // In this game a hidden signal stands for its own late copy.
    let late = goal.substitute(|signal| view.sight(signal).is_hidden().then(|| Formula::atom(signal).next(latency)));
    let whole = game::synthesize(&late, &view.controlled(), &Circuit::default(), semantics)?;
    let whole = untangled(&whole, view);

    // Until the first value arrives the copies are false, and the sources' part runs the same way every time.
    let mut simulation = Simulation::new(&whole);
    let values = |simulation: &Simulation| whole.nodes().map(|(lit, _)| simulation.value(lit) != 0).collect::<Vec<_>>();
    let step = |_| {
        simulation.step(|_| 0);
        values(&simulation)
    };
    let opening: Vec<Vec<bool>> = (0..=latency).map(step).collect();
    let (mut ahead, mut to_ahead) = (Circuit::default(), Copier::default());
    whole.latches().for_each(|(latch, ..)| to_ahead.bind(latch, ahead.latch(opening[latency as usize][latch.index()])));
    for (latch, next, _) in whole.latches() {
        let [latch, next] = [latch, next].map(|lit| to_ahead.copy(&whole, &mut ahead, lit));
        ahead.set_next(latch, next);
    }

    let (mut strategy, mut to_strategy, mut needs) = (Circuit::default(), Copier::default(), Vec::new());
    for lit in frontier(&whole, view) {
        // A function of latches is sent a step early and latched, which keeps a Moore output a Moore output.
        let early = whole.leaves([lit]).iter().all(|leaf| matches!(whole.node(*leaf), Node::Latch { .. }));
        let mut sent = to_ahead.copy(&whole, &mut ahead, lit);
        if early {
            sent = ahead.one_step_on(&[sent])[0];
        }
        let (copy, promise) = (view.copy(needs.len()), Promise::Timed { clock: Clock::STREAM, offset: 0, latency });
        needs.push(Need { copy, fact: Fact::new(&ahead, sent, None), promise });
        let (line, first) = (strategy.input(copy), latency as usize + usize::from(early));
        let (line, flowing) = (strategy.delayed(line, usize::from(early)), strategy.since_step(first as u64));
        let mut cases: Vec<Lit> =
            (0..first).filter(|step| opening[*step][lit.index()]).map(|step| strategy.at_step(step as u64)).collect();
        cases.push(strategy.and(flowing, line));
        to_strategy.bind(lit, strategy.any(cases));
    }
    strategy.outputs =
        whole.outputs.iter().map(|&(signal, lit)| (signal, to_strategy.copy(&whole, &mut strategy, lit))).collect();
    Some(Plan::new(strategy, needs, Vec::new()))
}

/// The nodes of one source that the outputs, or the nodes which must stay with the receiver, read.
fn frontier(strategy: &Circuit, view: &View) -> Vec<Lit> {
    let sights = view.sights_in(strategy);
    let operands = |(lit, node): (Lit, Node)| match node {
        Node::And(a, b) if sights[lit.index()] == Sight::Mixed => vec![a, b],
        Node::Latch { next, .. } if sights[lit.index()] == Sight::Mixed => vec![next],
        _ => Vec::new(),
    };
    let read = strategy.outputs.iter().map(|(_, lit)| *lit).chain(strategy.nodes().flat_map(operands));
    distinct(read.map(Lit::positive).filter(|lit| matches!(sights[lit.index()], Sight::Source(_))))
}
