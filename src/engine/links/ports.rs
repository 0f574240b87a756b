//! The handshakes by which the environment starts a transaction, and takes delivery of one.

use super::draft::Port;
use crate::circuit::{Circuit, Lit};
use crate::ltl::Signal;
use crate::network::{busy_between, toggled};

/// An input of a handshake.
#[derive(Clone, Copy)]
pub struct Control {
    pub input: Signal,
    pub is_low: bool,
}

impl Control {
    /// Active high, and active low.
    pub fn both(input: Signal) -> [Control; 2] {
        [false, true].map(|is_low| Control { input, is_low })
    }

    /// A control that is missing is always active.
    pub fn is_active(control: Option<Control>, gates: &mut Circuit) -> Lit {
        control.map_or(Lit::TRUE, |control| gates.input(control.input).negated_if(control.is_low))
    }
}

/// When a transaction starts, given a request input.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Opening {
    /// Once, at step 0.
    AtReset,
    /// In each step with a request. The environment leaves time between them.
    Pulse,
    /// The request stays until a pulse says that the transaction is done.
    UntilDone,
    /// The request rises, the acknowledgement rises, the request falls, the acknowledgement falls.
    FourPhase,
    /// A request counts when the port shows that it is ready, which it is not at step 0.
    WhenReady,
    /// A request counts unless the port shows that it is busy.
    UnlessBusy,
    /// The request toggles, and the acknowledgement follows it.
    TwoPhase,
    /// The request rises.
    Edge,
}

impl Opening {
    pub const ON_REQUEST: [Opening; 7] = [
        Opening::Pulse,
        Opening::UntilDone,
        Opening::FourPhase,
        Opening::WhenReady,
        Opening::UnlessBusy,
        Opening::TwoPhase,
        Opening::Edge,
    ];

    /// Whether the environment is likely to keep its data until the transaction has finished.
    pub fn keeps_data(self) -> bool {
        matches!(self, Opening::UntilDone | Opening::FourPhase | Opening::TwoPhase)
    }

    /// The step at which a transaction starts, and what the port can show. It ends when `finish` holds.
    pub fn build(self, gates: &mut Circuit, request: Lit, finish: Lit) -> (Lit, Port) {
        let busy = gates.latch(false);
        // What the environment sees of the handshake. It is the first of the events, a step later.
        let shown = gates.latch(false);
        let start = match self {
            Opening::AtReset => gates.at_step(0),
            Opening::Pulse => request,
            Opening::UntilDone | Opening::FourPhase => gates.all([request, !busy, !shown]),
            Opening::WhenReady => gates.and(request, shown),
            Opening::UnlessBusy => gates.and(request, !busy),
            Opening::TwoPhase => {
                let is_new = gates.xor(request, shown);
                gates.and(is_new, !busy)
            }
            Opening::Edge => {
                let before = gates.delayed(request, 1);
                gates.and(request, !before)
            }
        };
        let stays_busy = busy_between(gates, busy, start, finish);
        let handshake = match self {
            Opening::AtReset => gates.or(shown, finish),
            Opening::UntilDone | Opening::Pulse | Opening::Edge => finish,
            Opening::FourPhase => {
                let waits = gates.and(shown, request);
                gates.or(finish, waits)
            }
            Opening::WhenReady => !stays_busy,
            Opening::UnlessBusy => stays_busy,
            Opening::TwoPhase => gates.xor(shown, finish),
        };
        gates.set_next(shown, handshake);
        let events =
            vec![handshake, finish, stays_busy, start, !stays_busy, gates.or(start, busy), gates.so_far(finish)];
        (start, Port { sample: finish, events })
    }
}

/// How a word that has arrived is handed to the environment, which may answer on an input.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Delivery {
    /// With a pulse, and no answer.
    Pulse,
    /// It is shown until the step of the answer.
    UntilTaken,
    /// It is shown until the answer rises, and is done with when that has fallen.
    FourPhase,
    /// A signal toggles, and the answer follows it.
    TwoPhase,
}

pub struct Delivered {
    pub port: Port,
    /// The environment's answer comes in this step.
    pub answered: Lit,
    /// The port is ready for another word after this step.
    pub complete: Lit,
}

impl Delivery {
    /// The deliveries that the environment answers on this input, or else a pulse.
    pub fn answered_by(input: Option<Signal>) -> Vec<(Delivery, Option<Control>)> {
        let Some(input) = input else { return vec![(Delivery::Pulse, None)] };
        let deliveries = [Delivery::UntilTaken, Delivery::FourPhase, Delivery::TwoPhase];
        Control::both(input).into_iter().flat_map(|answer| deliveries.map(|it| (it, Some(answer)))).collect()
    }

    pub fn build(self, gates: &mut Circuit, arrived: Lit, answer: Lit) -> Delivered {
        let toggle = toggled(gates, arrived);
        let waiting = gates.latch(false);
        let answered = match self {
            Delivery::Pulse => arrived,
            Delivery::UntilTaken | Delivery::FourPhase => gates.and(waiting, answer),
            Delivery::TwoPhase => {
                let shown = gates.delayed(toggle, 1);
                let is_behind = gates.xor(shown, answer);
                gates.and(waiting, !is_behind)
            }
        };
        let keeps_waiting = busy_between(gates, waiting, arrived, answered);
        let mut complete = answered;
        if self == Delivery::FourPhase {
            let closing = gates.latch(false);
            complete = gates.and(closing, !answer);
            busy_between(gates, closing, answered, complete);
        }
        let events = match self {
            Delivery::Pulse => vec![arrived, gates.so_far(arrived), toggle],
            Delivery::TwoPhase => vec![toggle, arrived, keeps_waiting],
            _ => vec![keeps_waiting, arrived, answered],
        };
        Delivered { port: Port { sample: arrived, events }, answered, complete }
    }
}
