//! The four-phase handshake on an edge of a tree, as formulas.

use crate::ltl::{Formula, Signal};

/// The two signals of an edge, as one of its ends has them.
#[derive(Clone, Copy)]
pub struct Handshake {
    pub request: Signal,
    pub acknowledgement: Signal,
}

impl Handshake {
    fn is_complete(self) -> Formula {
        Formula::atom(self.request).iff(&Formula::atom(self.acknowledgement))
    }

    pub fn is_complete_at(self, level: bool) -> Formula {
        Formula::all([self.request, self.acknowledgement].map(|signal| Formula::atom(signal).negated_if(!level)))
    }

    /// The request waits for its acknowledgement.
    pub fn kept_by_parent(self) -> Formula {
        starts_low_and_stays(self.request, &!self.is_complete())
    }

    /// The acknowledgement follows the request.
    pub fn kept_by_child(self) -> Formula {
        let is_complete = self.is_complete();
        starts_low_and_stays(self.acknowledgement, &is_complete).and(&is_complete.eventually().always())
    }

    /// A wave passes a process on its way down to `below` before it does on its way back.
    pub fn nested(self, below: Handshake) -> Formula {
        let has_passed = Formula::atom(self.request).iff(&Formula::atom(below.request));
        let is_back = self.is_complete().implies(&has_passed.and(&below.is_complete()));
        starts_low_and_stays(below.request, &has_passed).and(&is_back.always())
    }

    /// The request only ever moves towards `demand`, and does not stay behind for good.
    pub fn follows(self, demand: &Formula) -> Formula {
        let request = Formula::atom(self.request);
        let catches_up = request.next(1).iff(demand).eventually().always();
        starts_low_and_stays(self.request, &request.iff(demand)).and(&catches_up)
    }

    /// The parent starts ever new handshakes. A child cannot make this false by not answering.
    pub fn cycles(self) -> Formula {
        (!self.is_complete()).eventually().always()
    }
}

fn starts_low_and_stays(signal: Signal, condition: &Formula) -> Formula {
    let level = Formula::atom(signal);
    (!&level).and(&condition.implies(&level.iff(&level.next(1))).always())
}
