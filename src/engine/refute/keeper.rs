//! When and how the environment can force its assumptions, whatever the processes do.

use crate::assumptions::{Monitors, opposite};
use crate::automata::Acceptance;
use crate::circuit::{Circuit, Lit};
use crate::game;
use crate::spec::Spec;
use crate::verify::refutation::KeeperPorts;

/// The assumptions' monitors, and the states from which the environment can force them.
pub struct Forcing {
    pub monitors: Monitors,
    pub ready: Lit,
}

impl Forcing {
    pub fn new(spec: &Spec) -> Forcing {
        let mut monitors = Monitors::new(spec, &spec.assumption());
        Forcing { ready: monitors.forceable(spec), monitors }
    }
}

/// The keeper of a proof: see [`KeeperPorts`]. `None` if nothing is assumed.
pub fn circuit(spec: &Spec) -> Option<Circuit> {
    if spec.assumption().as_const() == Some(true) {
        return None;
    }
    let (Forcing { monitors, ready }, ports, inputs) = (Forcing::new(spec), KeeperPorts::new(spec), spec.inputs());

    // A game in which the opponent writes the inputs, until it hands them over in a state that is ready.
    let mut handover = Circuit::default();
    let taken_over = handover.input(ports.taken_over());
    let (has_taken_over, had_taken_over) = (handover.so_far(taken_over), handover.earlier(taken_over));
    for &input in &inputs {
        let (chosen, offered) = (handover.input(input), handover.input(ports.offered(input)));
        let value = handover.ite(has_taken_over, chosen, offered);
        handover.outputs.push((input, value));
    }
    let (Monitors { circuit: mut arena, goal }, [is_ready]) = monitors.behind(&handover, [ready]);
    let is_too_late = arena.all([taken_over, !had_taken_over, !is_ready]);
    let excused = Acceptance::Reaches(arena.earlier(is_too_late));
    let goal = Acceptance::any([Acceptance::Stays(!had_taken_over), excused, goal]);
    let mut strategy = game::solve(&arena, &[], &inputs, &goal, opposite(spec.semantics))?;

    let chosen = std::mem::take(&mut strategy.outputs);
    strategy.outputs = inputs.iter().map(|&input| (input, strategy.input(ports.offered(input)))).collect();
    let (Monitors { circuit: mut keeper, .. }, [is_ready]) = monitors.behind(&strategy, [ready]);
    keeper.outputs = chosen.into_iter().chain([(ports.ready(), is_ready)]).collect();
    Some(keeper)
}
