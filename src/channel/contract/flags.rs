//! Finite information: the receiver plays on what its flags let it know.

use super::plan::Plan;
use super::{Contract, Purpose, Task, lost};
use crate::automata::Acceptance;
use crate::bdd::{Function, Var};
use crate::channel::{Fact, Need, Promise};
use crate::circuit::{Circuit, Lit};
use crate::collections::{Map, distinct};
use crate::flow::classes::{Flag, LimitClasses, Monitors, View, late_states};
use crate::run::Failure;
use crate::spec::Semantics;
use crate::symbolic::{Encoding, Machine, least};
use crate::{game, run};

pub struct Flags;

impl Contract for Flags {
    fn name(&self) -> &'static str {
        "flags"
    }

    fn purpose(&self) -> Purpose {
        Purpose::Untimed
    }

    fn plan(&self, task: &Task) -> Result<Plan, Failure> {
        let monitors = run::phase("automata", || Monitors::compile(&task.premise, &task.guarantee, &task.view));
        let not_weak = || Failure::NotApplicable("no finite number of flags decides the guarantee".into());
        solve(monitors.ok_or_else(not_weak)?, &task.view, task.semantics).ok_or_else(lost)
    }
}

/// "Deliver this flag", as one more guarantee for a process that sees only some of its signals.
/// The strategy writes the one controlled signal of `view`.
pub fn relay(flag: &Fact, view: &View) -> Option<Plan> {
    let mut circuit = flag.circuit().clone();
    let copy = circuit.input(view.controlled()[0]);
    let raised = circuit.earlier(copy);
    let agree = !circuit.xor(flag.lit(), raised);
    solve(Monitors::new(circuit, agree, view)?, view, Semantics::Mealy)
}

fn solve(mut monitors: Monitors, view: &View, semantics: Semantics) -> Option<Plan> {
    let mut classes = run::phase("classes", || LimitClasses::new(&monitors, view));
    loop {
        let flags = run::phase("classes", || classes.flags(&mut monitors.circuit));
        let knowledge = run::phase("knowledge", || Knowledge::new(&monitors, &flags, view));
        // Often the flags for one value are enough, and the others need no slot.
        let choices = [[true, false], [false, true], [true, true]].map(|[ones, zeros]| {
            (0..flags.len()).filter(|index| if flags[*index].value { ones } else { zeros }).collect::<Vec<_>>()
        });
        if let Some(strategy) = distinct(choices).iter().find_map(|used| knowledge.play(used, view, semantics)) {
            let need = |(index, flag): (usize, Flag)| {
                let fact = Fact::new(&monitors.circuit, flag.lit, flag.meaning);
                Need { copy: view.copy(index), fact, promise: Promise::Rising }
            };
            let counts = classes.sources.iter().map(|classes| (classes.source, Some(classes.count.clone())));
            return Some(Plan::new(strategy, flags.into_iter().enumerate().map(need).collect(), counts.collect()));
        }
        if !classes.refine() {
            return None;
        }
    }
}

/// The states of monitors and contract together that are reachable and not lost. For each state that the receiver
/// sees, they are what it knows of the hidden latches.
struct Knowledge {
    circuit: Circuit,
    encoding: Encoding,
    /// Hidden latches and inputs.
    hidden: Vec<Var>,
    /// For each flag: the copy, the latch that remembers it, and the flag itself.
    flags: Vec<(Var, Var, Function)>,
    reachable: Function,
    late: Function,
    /// The steps after which the guarantee can no longer be met.
    losing: Function,
    accepting: Function,
}

impl Knowledge {
    fn new(monitors: &Monitors, flags: &[Flag], view: &View) -> Knowledge {
        let (mut circuit, order) = (monitors.circuit.clone(), monitors.order());
        // A copy goes right behind the latches of its flag: anywhere else, the sets below can grow exponentially.
        let place: Map<Lit, usize> = order.iter().copied().zip(0..).collect();
        let mut beside: Vec<Vec<Lit>> = order.into_iter().map(|leaf| vec![leaf]).collect();
        let mut copies = Vec::new();
        for (index, flag) in flags.iter().enumerate() {
            let copy = circuit.input(view.copy(index));
            let (heard, last) =
                (circuit.earlier(copy), circuit.leaves([flag.lit]).iter().map(|leaf| place[leaf]).max());
            beside[last.unwrap_or(0)].extend([copy, heard]);
            copies.push((copy, heard));
        }
        let (encoding, sights) = (Encoding::new(beside.concat(), 2), view.sights_in(&circuit));
        let machine = Machine::new(&circuit, &encoding);
        let hidden = encoding
            .order()
            .iter()
            .filter(|leaf| sights[leaf.index()].is_hidden())
            .map(|leaf| encoding.var(*leaf))
            .collect();
        let functions = encoding.functions(&circuit, &flags.iter().map(|flag| flag.lit).collect::<Vec<_>>());
        let flags: Vec<_> = copies
            .iter()
            .zip(functions)
            .map(|((copy, heard), flag)| (encoding.var(*copy), encoding.var(*heard), flag))
            .collect();

        let accepting = encoding.function(&circuit, monitors.accepting);
        let hopeful = least(|z| &accepting | machine.before(z).exists(&machine.inputs));
        let losing = !machine.before(&hopeful);
        let never_early = Function::all(flags.iter().map(|(copy, _, flag)| Function::var(*copy).implies(flag)));
        let (reachable, late) = late_states(&machine, &never_early.and_not(&losing));
        Knowledge { circuit, encoding, hidden, flags, reachable, late, losing, accepting }
    }

    /// A step is safe if it is safe for all that the receiver cannot exclude. A state is good if all of that accepts,
    /// once every flag is delivered. It wins by safe steps that visit good states again and again.
    fn play(&self, used: &[usize], view: &View, semantics: Semantics) -> Option<Circuit> {
        let unused = self.flags.iter().enumerate().filter(|(index, _)| used.binary_search(index).is_err());
        let unknown: Vec<Var> = unused.map(|(_, (_, heard, _))| *heard).chain(self.hidden.iter().copied()).collect();
        let delivered = Function::all(
            used.iter().map(|index| &self.flags[*index]).map(|(_, heard, flag)| flag.implies(&Function::var(*heard))),
        );
        let unsafe_step = self.reachable.and_exists(&self.losing, &unknown);
        let good = !self.late.and_exists(&delivered.and_not(&self.accepting), &unknown);

        let mut arena = self.circuit.clone();
        let (good, unsafe_step) =
            (self.encoding.gates(&mut arena, &good), self.encoding.gates(&mut arena, &unsafe_step));
        let goal = Acceptance::all([Acceptance::Inf(good), Acceptance::Stays(!arena.earlier(unsafe_step))]);
        game::solve(&arena, self.encoding.order(), &view.controlled(), &goal, semantics)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::circuit::compose;
    use crate::flow::classes::Role;
    use crate::ltl::{Formula, Signal};
    use crate::verify;

    #[test]
    fn one_receiver_works_with_any_sender_that_keeps_the_contract() {
        let [a, b, out] = [0, 1, 2].map(|signal| Formula::atom(Signal(signal)));
        let view = View(vec![Role::Hidden { source: 0, distance: 1 }, Role::Visible, Role::Controlled]);
        let guarantee = a.iff(&b).iff(&out.eventually());
        let (premise, assumptions) = (Formula::constant(true), Vec::new());
        let task = Task { premise, guarantee: guarantee.clone(), assumptions, view, semantics: Semantics::Moore };
        let plan = Flags.plan(&task).unwrap();
        let works_with = |send: &dyn Fn(&mut Circuit, Lit) -> Lit| {
            let mut sender = Circuit::default();
            for need in &plan.needs {
                let flag = need.fact.computed_in(&mut sender);
                let copy = send(&mut sender, flag);
                sender.outputs.push((need.copy, copy));
            }
            verify::holds(&compose([&sender, &plan.strategy]).unwrap(), &[], std::slice::from_ref(&guarantee)).is_ok()
        };
        let one_late_pulse = |sender: &mut Circuit, flag: Lit| {
            let (late, later) = (sender.delayed(flag, 5), sender.delayed(flag, 6));
            sender.and(late, !later)
        };
        assert!(works_with(&|sender, flag| sender.delayed(flag, 1)));
        assert!(works_with(&one_late_pulse));
        assert!(!works_with(&|_, _| Lit::FALSE));
    }
}
