//! Transactions of several initiators that compete for one port. Their messages wait there, and are delivered in turn.

use super::demand::Demand;
use super::draft::{Draft, Port, Transfer, learn};
use super::layout::functions;
use super::ports::{Control, Delivery, Opening};
use super::search::{Proposals, Stop};
use super::traffic::needs;
use crate::circuit::{Circuit, Copier, Lit};
use crate::ltl::Signal;
use crate::network::{busy_between, held_word};

struct Initiator {
    process: usize,
    request: Signal,
    /// What its request demands of each output at the port.
    demands: Vec<Demand>,
}

#[derive(Clone, Copy)]
struct Plan {
    opening: Opening,
    is_request_low: bool,
    delivery: Delivery,
    /// The input by which the environment takes a word.
    answer: Option<Control>,
}

/// The port, and those who write to it.
struct Merge<'a, 'b> {
    proposals: &'a Proposals<'b>,
    party: usize,
    initiators: &'a [Initiator],
}

pub fn propose(proposals: &mut Proposals) -> Result<(), Stop> {
    let Proposals { setting, topic, .. } = *proposals;
    for party in topic.writers(setting.spec) {
        let answer = setting.controls(topic, |input| setting.has(party, input)).first().copied();
        let Some(initiators) = initiators(proposals, party, answer) else { continue };
        for plan in plans(answer) {
            let draft = Merge { proposals, party, initiators: &initiators }.draft(plan);
            proposals.offer(draft)?;
        }
    }
    Ok(())
}

/// `None` unless the outputs of `party` show the data of several processes, each of which has a request,
/// and nobody else has outputs.
fn initiators(proposals: &Proposals, party: usize, answer: Option<Signal>) -> Option<Vec<Initiator>> {
    let Proposals { setting, topic, .. } = *proposals;
    let sources = needs(setting, party, &functions(setting, topic, party, &[]));
    let initiator = |&(process, _): &(usize, usize)| {
        let request = *setting.controls(topic, |input| setting.has(process, input)).first()?;
        if setting.copied(topic).contains(&request) {
            return None;
        }
        let control: Vec<Signal> = [request].into_iter().chain(answer).collect();
        let is_others = |signal: Signal| !setting.has(process, signal) && !setting.has(party, signal);
        let demand = |output: Signal| setting.demands.borrow_mut().regardless(output, &control, is_others);
        let demands: Vec<Demand> = topic.outputs_of(setting.spec, party).into_iter().map(demand).collect();
        demands.iter().any(|demand| demand.is_two_sided()).then_some(Initiator { process, request, demands })
    };
    let takes_part = |writer: &usize| *writer == party || sources.contains_key(&(*writer, party));
    (sources.len() > 1 && topic.writers(setting.spec).iter().all(takes_part))
        .then(|| sources.keys().map(initiator).collect())?
}

fn plans(answer: Option<Signal>) -> Vec<Plan> {
    let mut deliveries = Delivery::answered_by(answer);
    deliveries.extend(answer.map(|_| (Delivery::Pulse, None)));
    let mut plans = Vec::new();
    for is_request_low in [false, true] {
        for &(delivery, answer) in &deliveries {
            plans.extend(Opening::ON_REQUEST.map(|opening| Plan { opening, is_request_low, delivery, answer }));
        }
    }
    plans
}

impl Merge<'_, '_> {
    fn draft(&self, plan: Plan) -> Option<Draft> {
        let Proposals { setting, topic, base, .. } = *self.proposals;
        let mut draft = base.clone();
        let complete = draft.net.placeholder();
        let turns: Vec<Lit> = (0..self.initiators.len()).map(|place| draft.net.gates.latch(place == 0)).collect();
        let outputs = topic.outputs_of(setting.spec, self.party);
        let mut shown = vec![Demand { on: Lit::FALSE, off: Lit::FALSE }; outputs.len()];
        let mut is_due = Lit::FALSE;
        for (initiator, &turn) in self.initiators.iter().zip(&turns) {
            let served = draft.net.gates.and(complete.lit, turn);
            let (waits, mut known) = self.connect(&mut draft, initiator, plan, served)?;
            is_due = or_in_turn(&mut draft.net.gates, is_due, turn, waits);
            for (shown, demand) in shown.iter_mut().zip(&initiator.demands) {
                let Demand { on, off } = demand.map(|lit| setting.compute(&mut draft.net, &mut known, &[lit])[0]);
                shown.on = or_in_turn(&mut draft.net.gates, shown.on, turn, on);
                shown.off = or_in_turn(&mut draft.net.gates, shown.off, turn, off);
            }
        }

        let gates = &mut draft.net.gates;
        let busy = gates.latch(false);
        let start = gates.and(is_due, !busy);
        let answer = Control::is_active(plan.answer, gates);
        let delivered = plan.delivery.build(gates, start, answer);
        let stays = busy_between(gates, busy, start, delivered.complete);
        rotate(gates, &turns, !stays);
        let port = naming_the_sender(gates, delivered.port, &turns);
        draft.net.feed(complete, delivered.complete);
        outputs.into_iter().zip(shown).for_each(|(output, demand)| draft.open_as(setting, output, demand, &port));
        Some(draft)
    }

    /// The initiator's port, its message and the receipt. Returns whether a message waits, and what that tells.
    fn connect(&self, draft: &mut Draft, initiator: &Initiator, plan: Plan, served: Lit) -> Option<(Lit, Copier)> {
        let Proposals { setting, topic, .. } = *self.proposals;
        let (from, to) = (initiator.process, self.party);
        let wanted: Vec<Lit> = initiator.demands.iter().flat_map(|demand| demand.lits()).collect();
        let bits = setting.cut(&wanted, |signal| setting.has(from, signal), to);
        let forth = setting.medium.answered_messages(from, to, bits.len(), true).into_iter().next()?;
        let back = setting.medium.answered_messages(to, from, 0, true).into_iter().next()?;
        draft.span += forth.terms.span() + back.terms.span();

        let receipt = Transfer { kind: "receipt", from: to, to: from, link: &back, about: Vec::new(), recurs: true };
        let finish = draft.send(setting, receipt, served, &[]).arrived;
        let request = draft.net.gates.input(initiator.request).negated_if(plan.is_request_low);
        let (start, port) = plan.opening.build(&mut draft.net.gates, request, finish);
        for output in topic.outputs_of(setting.spec, from) {
            draft.open_as(setting, output, Demand { on: Lit::FALSE, off: Lit::FALSE }, &port);
        }

        let word = setting.compute(&mut draft.net, &mut Copier::default(), &bits);
        let message = Transfer { kind: "message", from, to, link: &forth, about: setting.support(&bits), recurs: true };
        let ends = draft.send(setting, message, start, &word);
        let gates = &mut draft.net.gates;
        let waits = gates.latch(false);
        busy_between(gates, waits, ends.arrived, served);
        let mut known = Copier::default();
        learn(&mut known, &bits, &held_word(gates, ends.arrived, &ends.word));
        Some((waits, known))
    }
}

fn or_in_turn(gates: &mut Circuit, so_far: Lit, turn: Lit, lit: Lit) -> Lit {
    let in_turn = gates.and(turn, lit);
    gates.or(so_far, in_turn)
}

/// Passes the one high latch of `turns` on to the next after each step at which `advance` holds.
fn rotate(gates: &mut Circuit, turns: &[Lit], advance: Lit) {
    for (&before, &turn) in turns.iter().zip(turns.iter().cycle().skip(1)) {
        let next = gates.ite(advance, before, turn);
        gates.set_next(turn, next);
    }
}

/// The port with further events, which tell whose word it shows: one for each initiator, and the bits of its number.
fn naming_the_sender(gates: &mut Circuit, mut port: Port, turns: &[Lit]) -> Port {
    let with_bit = |bit: u32| turns.iter().enumerate().filter(move |(place, _)| place >> bit & 1 == 1).map(|it| *it.1);
    let number: Vec<Lit> = (0..turns.len().next_power_of_two().ilog2()).map(|bit| gates.any(with_bit(bit))).collect();
    let shows = port.events[0];
    port.events.extend(turns.iter().chain(&number).map(|lit| gates.and(shows, *lit)));
    port
}
