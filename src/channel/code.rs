//! Codes for a wire that its writer's own guarantees constrain. Each is a further guarantee for the writer's game.

use crate::collections::distinct;
use crate::ltl::{Formula, Signal};

const SHORT_BLOCK: u32 = 3;
/// Longer blocks than this are not tried.
const LONGEST_BLOCK: u32 = 12;
/// How many steps the writer may take to get ready, if it cannot start at once.
const WARM_UP: u32 = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Code {
    /// At `start` and every `period` steps on, the writer takes any bit, and has it on the wire `lead` steps later.
    Blocks { start: u32, period: u32, lead: u32 },
    /// One flag: from step 1 on, the wire is at `level` only if the flag is up, and then it is at some step.
    Level { level: bool },
    /// The wire is at `level` once, one step after the writer is told to. The time of that pulse carries all flags.
    Pulse { level: bool },
}

/// The signals over which the writer's strategy is told what to send.
#[derive(Clone, Copy)]
pub struct Ports {
    pub wire: Signal,
    pub data: Signal,
    /// True when a block begins.
    pub beat: Signal,
}

impl Code {
    /// The code of a wire that nothing constrains. `hop` is 1 if outputs lag their inputs, else 0.
    pub fn plain(hop: u32) -> Code {
        Code::Blocks { start: 0, period: 1, lead: hop }
    }

    /// The codes to try, the cheapest to find first. Blocks need a writer that can keep [`Code::toggles`].
    pub fn candidates(hop: u32, toggles: bool) -> Vec<Code> {
        let blocks = |periods: std::ops::RangeInclusive<u32>| {
            let shapes = move |period| {
                [(0, hop), (0, period), (0, period + 1), (WARM_UP, period)].map(|(start, lead)| Code::Blocks {
                    start,
                    period,
                    lead,
                })
            };
            periods.filter(move |_| toggles).flat_map(shapes)
        };
        let levels = [true, false].map(|level| Code::Level { level });
        let pulses = [true, false].map(|level| Code::Pulse { level });
        distinct(blocks(1..=SHORT_BLOCK).chain(levels).chain(blocks(SHORT_BLOCK + 1..=LONGEST_BLOCK)).chain(pulses))
    }

    /// The wire changes again and again.
    pub fn toggles(wire: Signal) -> Formula {
        Formula::all([true, false].map(|low| Formula::atom(wire).negated_if(low).eventually().always()))
    }

    /// What the writer must guarantee, so that the decoder keeps the readers' contracts.
    pub fn guarantee(self, ports: Ports) -> Formula {
        let [wire, data, beat] = [ports.wire, ports.data, ports.beat].map(Formula::atom);
        match self {
            Code::Blocks { start, period, lead } => {
                let quiet = |steps: std::ops::Range<u32>| Formula::all(steps.map(|step| (!&beat).next(step)));
                let rhythm = quiet(0..start).and(&beat.implies(&quiet(1..period).and(&beat.next(period))).always());
                rhythm.and(&beat.next(start)).implies(&beat.implies(&data.iff(&wire.next(lead))).always())
            }
            Code::Level { level } => {
                let shown = wire.negated_if(!level).next(1);
                (!&shown).weak_until(&data).and(&data.eventually().implies(&shown.eventually()))
            }
            Code::Pulse { level } => {
                let once = data.implies(&(!&data).always().next(1)).always();
                once.and(&data.eventually()).implies(&data.iff(&wire.negated_if(!level).next(1)).always())
            }
        }
    }
}
