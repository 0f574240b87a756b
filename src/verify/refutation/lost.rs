//! A few runs, of which one is lost: no outputs are correct in all of them and equal wherever a process read the same.

use super::reduce::has_no_cycle;
use super::runs::{Builder, Questions, Run};
use super::{Flaw, Prefixes, Slot, ensure};
use crate::circuit::{Circuit, Lit, Node};
use crate::collections::Map;
use crate::ltl::Signal;
use crate::run;
use crate::spec::{Process, Semantics};

pub fn questions(mut builder: Builder, count: usize) -> Result<Questions, Flaw> {
    let (runs, mut conditions) = played(&mut builder, count)?;
    for (index, run) in runs.iter().enumerate() {
        conditions.push(builder.gates.or(run.may_be_correct, !run.is_ready));
        for process in builder.spec.processes.iter().filter(|process| process.given.is_none()) {
            conditions.extend(runs[..index].iter().map(|earlier| acts_alike(&mut builder, process, [earlier, run])));
        }
    }
    let all = builder.gates.all(conditions);
    Ok(Questions { gates: builder.gates, cases: vec![("the processes can survive all these prefixes", vec![all])] })
}

/// The runs, and conditions which say that their inputs are the environment's.
pub fn played(builder: &mut Builder, count: usize) -> Result<(Vec<Run>, Vec<Lit>), Flaw> {
    let (spec, environment) = (builder.spec, &builder.prefixes.environment);
    builder.make_room(count)?;
    let slot = |port: Signal| Some(builder.meaning(port)).filter(|(run, _)| *run < count).map(|(_, slot)| slot);
    let reads_outputs = environment.inputs().all(|(port, _)| slot(port).is_some_and(|it| builder.is_output(it)));
    let writes_inputs = environment.outputs.iter().all(|(port, _)| slot(*port).is_some_and(|it| builder.is_input(it)));
    ensure(reads_outputs && writes_inputs, "the environment must read outputs and write inputs")?;
    ensure(is_causal(builder, count), "an input follows an output that may depend on it")?;

    let written: Map<(usize, Slot), Lit> =
        environment.outputs.iter().map(|(port, lit)| (builder.meaning(*port), *lit)).collect();
    let mut runs = Vec::new();
    for index in 0..count {
        runs.push(builder.run(|gates, slot| match written.get(&(index, slot)) {
            Some(lit) if lit.is_const() => *lit,
            None if spec.writer(slot.signal).is_none() => Lit::FALSE,
            _ => gates.latch(false),
        }));
    }
    let steps = builder.prefixes.steps;
    let at = |port: Signal| {
        let (index, slot) = Prefixes::meaning(spec, steps, port);
        runs[index].at(slot)
    };
    let functions = builder.gates.embed(environment, |_, port| at(port));
    let conditions = functions.into_iter().map(|(port, function)| !builder.gates.xor(at(port), function)).collect();
    Ok((runs, conditions))
}

fn acts_alike(builder: &mut Builder, process: &Process, [first, second]: [&Run; 2]) -> Lit {
    let differ = |gates: &mut Circuit, step: usize, signals: &[Signal]| {
        run::spend(1 + signals.len() as u64);
        let slots = signals.iter().map(|&signal| Slot { step, signal });
        let differences: Vec<Lit> = slots.map(|slot| gates.xor(first.at(slot), second.at(slot))).collect();
        gates.any(differences)
    };
    let (gates, mut told_apart, mut alike) = (&mut builder.gates, Lit::FALSE, Lit::TRUE);
    for step in 0..builder.prefixes.steps {
        let (before, now) = (told_apart, differ(gates, step, &process.reads));
        told_apart = gates.or(before, now);
        let may_differ = if builder.spec.semantics == Semantics::Moore { before } else { told_apart };
        if may_differ == Lit::TRUE {
            break;
        }
        let differs = differ(gates, step, &process.writes);
        let is_fine = gates.or(may_differ, !differs);
        alike = gates.and(alike, is_fine);
    }
    alike
}

/// Whether the slots have an order in which any solution and the environment can compute them.
fn is_causal(builder: &Builder, count: usize) -> bool {
    let (spec, steps, environment) = (builder.spec, builder.prefixes.steps, &builder.prefixes.environment);
    if environment.inputs().next().is_none() {
        return true;
    }
    // The nodes are the slots, then what each process knows after each step, then the environment's own.
    let slots = count * steps * spec.signals.len();
    let knows = |run: usize, step: usize, process: usize| slots + (run * steps + step) * spec.processes.len() + process;
    let node = |lit: Lit| knows(count, 0, 0) + lit.index();
    let mut needs = vec![Vec::new(); knows(count, 0, 0) + environment.nodes().len()];
    for (run, step) in (0..count).flat_map(|run| (0..steps).map(move |step| (run, step))) {
        let slot = |signal: &Signal| builder.port(run, Slot { step, signal: *signal }).index();
        for (index, process) in spec.processes.iter().enumerate() {
            run::spend((1 + process.reads.len() + process.writes.len()) as u64);
            let (now, before) = (knows(run, step, index), step.checked_sub(1).map(|last| knows(run, last, index)));
            needs[now].extend(process.reads.iter().map(slot).chain(before));
            let basis = if spec.semantics == Semantics::Moore { before } else { Some(now) };
            process.writes.iter().for_each(|signal| needs[slot(signal)].extend(basis));
        }
    }
    for (lit, its) in environment.nodes() {
        match its {
            Node::Input(port) => needs[node(lit)].push(port.index()),
            Node::And(a, b) => needs[node(lit)].extend([node(a), node(b)]),
            Node::False | Node::Latch { .. } => {}
        }
    }
    environment.outputs.iter().for_each(|(port, lit)| needs[port.index()].push(node(*lit)));
    has_no_cycle(&needs)
}
