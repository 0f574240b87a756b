//! Permits on demand: four-phase handshakes that run down a tree and back, as Segall's propagation with feedback.
//!
//! While request and acknowledgement on an edge are both at one level, the processes below it rest. At all other times
//! the one above does. No step of this minds a delay. The root's request follows a condition that only the root can
//! see, and the others take the request for that condition.

use super::completed;
use super::conflicts::{Conflicts, is_seen};
use super::station::{Station, Strategies};
use super::tree::{Edge, Tree};
use crate::circuit::{Circuit, Lit};
use crate::component::Duties;
use crate::engine::{Answer, Design, Designer, Engine, Flow, Judge, Method, Protocol, Slot, WireUse};
use crate::ltl::{Formula, Signal};
use crate::optimise;
use crate::run::Failure;
use crate::spec::Spec;

/// So many processes are tried as the root.
const MOST_ROOTS: usize = 2;

pub struct Waves;

impl Method for Waves {
    fn name(&self) -> &'static str {
        "waves"
    }

    fn engine(&self) -> Engine {
        Engine::Flow
    }

    fn share(&self, _spec: &Spec) -> u32 {
        8
    }

    fn solve(&self, spec: &Spec) -> Result<Answer, Failure> {
        self.design_and_check(spec)
    }
}

impl Designer for Waves {
    fn design(&self, spec: &Spec, judge: Judge) -> Result<Answer, Failure> {
        super::design_by(spec, |spec| search(spec, judge))
    }
}

fn search(spec: &Spec, judge: Judge) -> Result<Answer, Failure> {
    let duties = Duties::new(spec);
    let mut strategies = Strategies::default();
    let mut result = Err(Failure::NotApplicable("the joint guarantees are no conflicts between two processes".into()));
    for conflicts in Conflicts::variants(spec, &duties) {
        result = result.or_else(|_| search_plans(spec, &duties, &conflicts, &mut strategies, judge));
    }
    result
}

fn search_plans(
    spec: &Spec,
    duties: &Duties,
    conflicts: &Conflicts,
    strategies: &mut Strategies,
    judge: Judge,
) -> Result<Answer, Failure> {
    let demands = match &conflicts.hidden {
        Some(condition) => [true, false].map(|it| Some(condition.negated_if(it).negation_normal_form())).to_vec(),
        None => vec![None],
    };
    let mut failure = Failure::NotApplicable("no tree with a wire each way puts every conflict on one branch".into());
    for tree in trees(spec, duties, conflicts) {
        for (demand, level) in demands.iter().flat_map(|demand| [false, true].map(|level| (demand.as_ref(), level))) {
            let plan = Plan { spec, duties, conflicts, tree: &tree, demand, level };
            match plan.design(strategies).and_then(|design| judge(&design)) {
                Ok(answer) => return Ok(answer),
                Err(why) => failure = why,
            }
        }
    }
    Err(failure)
}

/// Those whose root sees the hidden condition, and in which one side of each conflict is above the other.
fn trees(spec: &Spec, duties: &Duties, conflicts: &Conflicts) -> Vec<Tree> {
    let parties = conflicts.parties(spec);
    let roots: Vec<usize> = match &conflicts.hidden {
        Some(condition) => (0..spec.processes.len()).filter(|process| is_seen(spec, *process, condition)).collect(),
        None => parties.clone(),
    };
    let is_ordered = |tree: &Tree| {
        let mut pairs = conflicts.all.iter().map(|conflict| conflict.sides.each_ref().map(|(process, _)| *process));
        pairs.all(|[one, other]| tree.is_above(one, other) || tree.is_above(other, one))
    };
    let tree = |root: usize| Tree::spanning(spec, root, &parties, |wire| duties.is_free(wire));
    roots.into_iter().take(MOST_ROOTS).filter_map(tree).filter(is_ordered).collect()
}

/// The two signals of an edge, as one of its ends has them.
#[derive(Clone, Copy)]
struct Handshake {
    request: Signal,
    acknowledgement: Signal,
}

impl Handshake {
    fn is_complete(self) -> Formula {
        Formula::atom(self.request).iff(&Formula::atom(self.acknowledgement))
    }

    fn is_complete_at(self, level: bool) -> Formula {
        Formula::all([self.request, self.acknowledgement].map(|signal| Formula::atom(signal).negated_if(!level)))
    }

    /// The request waits for its acknowledgement.
    fn kept_by_parent(self) -> Formula {
        starts_low_and_stays(self.request, &!self.is_complete())
    }

    /// The acknowledgement follows the request.
    fn kept_by_child(self) -> Formula {
        let is_complete = self.is_complete();
        starts_low_and_stays(self.acknowledgement, &is_complete).and(&is_complete.eventually().always())
    }
}

fn starts_low_and_stays(signal: Signal, condition: &Formula) -> Formula {
    let level = Formula::atom(signal);
    (!&level).and(&condition.implies(&level.iff(&level.next(1))).always())
}

struct Plan<'a> {
    spec: &'a Spec,
    duties: &'a Duties,
    conflicts: &'a Conflicts,
    tree: &'a Tree,
    /// What the root's request follows.
    demand: Option<&'a Formula>,
    /// The level of a complete handshake at which the lower processes rest.
    level: bool,
}

impl Plan<'_> {
    fn design(&self, strategies: &mut Strategies) -> Result<Design, Failure> {
        let circuits = (0..self.spec.processes.len()).map(|process| self.circuit(process, strategies));
        let circuits: Vec<Circuit> = circuits.collect::<Result<_, _>>()?;
        Ok(Design { circuits: optimise::design(self.spec, &circuits), protocol: self.protocol() })
    }

    fn above(&self, process: usize) -> Option<Handshake> {
        self.tree.to_parent[process].map(|edge| Handshake { request: edge.down.wire, acknowledgement: edge.up.wire })
    }

    /// All children count as one, on two signals that the game does not have.
    fn below(&self, process: usize) -> Option<Handshake> {
        let [request, acknowledgement] = [0, 1].map(|offset| Signal(self.spec.signals.len() as u32 + offset));
        (!self.tree.to_children[process].is_empty()).then_some(Handshake { request, acknowledgement })
    }

    fn circuit(&self, process: usize, strategies: &mut Strategies) -> Result<Circuit, Failure> {
        let strategy = strategies.of(self.spec, process, &self.station(process))?;
        let (children, below) = (&self.tree.to_children[process], self.below(process));
        let mut circuit = Circuit::default();
        let connect = |circuit: &mut Circuit, signal: Signal| match below {
            Some(below) if below.acknowledgement == signal => all_acknowledge(circuit, children),
            _ => circuit.input(signal),
        };
        circuit.outputs = circuit.embed(&strategy, connect);
        if let Some(request) = below.and_then(|below| circuit.output(below.request)) {
            circuit.outputs.extend(children.iter().map(|edge| (edge.down.wire, request)));
        }
        Ok(completed(&self.spec.processes[process], circuit))
    }

    fn station(&self, process: usize) -> Station {
        let (above, below) = (self.above(process), self.below(process));
        let mut assumed = Vec::new();
        let mut kept = self.resting(process);
        kept.extend(self.conflicts.duties[process].iter().map(|duty| self.with_request_for_demand(duty, above)));
        if let Some(above) = above {
            assumed.push(above.kept_by_parent());
            kept.push(above.kept_by_child());
        }
        if let Some(below) = below {
            assumed.push(below.kept_by_child());
            kept.push(below.kept_by_parent());
            kept.extend(above.map(|above| nested(above, below)));
            kept.extend(self.demand.filter(|_| above.is_none()).map(|demand| follows(below.request, demand)));
        }
        let mut writes = self.spec.processes[process].writes.clone();
        writes.extend(below.map(|below| below.request));
        let station = Station::of(self.spec, self.duties, process, &Formula::all(kept), writes);
        Station { assumption: station.assumption.and(&Formula::all(assumed)), ..station }
    }

    /// When the process must rest, for each of its conflicts.
    fn resting(&self, process: usize) -> Vec<Formula> {
        let rule = |(own, resting): &(usize, Formula), other: usize| {
            let when = match (*own == process).then(|| self.tree.is_above(process, other))? {
                true => !self.below(process)?.is_complete_at(self.level),
                false => self.above(process)?.is_complete_at(self.level),
            };
            Some(when.implies(resting).always())
        };
        let sides = self.conflicts.all.iter().map(|conflict| &conflict.sides);
        sides.filter_map(|[one, other]| rule(one, other.0).or_else(|| rule(other, one.0))).collect()
    }

    fn with_request_for_demand(&self, duty: &Formula, above: Option<Handshake>) -> Formula {
        let Some((demand, above)) = self.demand.zip(above) else { return duty.clone() };
        let (opposite, request) = ((!demand).negation_normal_form(), Formula::atom(above.request));
        duty.replace(|part| (part == demand || *part == opposite).then(|| request.negated_if(part != demand)))
    }

    fn protocol(&self) -> Protocol {
        let name = |process: usize| &self.spec.processes[process].name;
        let request = match self.demand {
            Some(demand) => format!("a request that follows {}", self.spec.show(demand)),
            None => format!("the request of {}", name(self.tree.root)),
        };
        let mut protocol = Protocol::default();
        for Edge { down, up } in self.tree.to_parent.iter().flatten() {
            let acknowledgement = format!("that {} and all behind it have followed the request", name(up.from));
            for (wire, carries) in [(down.wire, request.clone()), (up.wire, acknowledgement)] {
                let slots = vec![Slot { carries, when: "by a four-phase handshake".into(), delay: None }];
                protocol.wires.push(WireUse { wire, slots });
            }
            let flow = |demand: &Formula| Flow { from: down.from, to: down.to, about: demand.signals(), classes: None };
            protocol.flows.extend(self.demand.map(flow));
        }
        protocol.wires.sort_by_key(|used| used.wire);
        protocol.wires.dedup_by_key(|used| used.wire);
        protocol
    }
}

/// A wave passes a process on its way down before it does on its way back.
fn nested(above: Handshake, below: Handshake) -> Formula {
    let (request, passed_on) = (Formula::atom(above.request), Formula::atom(below.request));
    let has_passed = request.iff(&passed_on);
    let is_back = above.is_complete().implies(&has_passed.and(&below.is_complete()));
    starts_low_and_stays(below.request, &has_passed).and(&is_back.always())
}

/// The request is not raised before there is a demand, and settles where the demand does.
fn follows(request: Signal, demand: &Formula) -> Formula {
    let request = Formula::atom(request);
    let settles = |level: bool| {
        let [demand, request] = [demand, &request].map(|it| it.negated_if(level).always().eventually());
        demand.implies(&request)
    };
    Formula::all([(!&request).weak_until(demand), settles(false), settles(true)])
}

/// Muller's C-element: it takes a level once all acknowledgements have it.
fn all_acknowledge(circuit: &mut Circuit, children: &[Edge]) -> Lit {
    let levels: Vec<Lit> = children.iter().map(|edge| circuit.input(edge.up.wire)).collect();
    let all = circuit.all(levels.iter().copied());
    let any = circuit.any(levels);
    let agree = circuit.or(all, !any);
    circuit.held(agree, all)
}
