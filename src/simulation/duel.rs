//! An environment's circuit against the user's circuits, or against outputs from a table.

use super::Trace;
use crate::circuit::{Circuit, Simulation};
use crate::collections::Map;
use crate::ltl::Lasso;
use crate::spec::{SignalKind, Spec};

/// A play that takes longer to repeat itself gets no judgement.
const LONGEST_PLAY: usize = 1 << 14;

/// The game with inputs and outputs exchanged, for reading and drawing outputs as inputs are.
pub fn mirrored(spec: &Spec) -> Spec {
    let mut mirrored = spec.clone();
    for info in &mut mirrored.signals {
        info.kind = match info.kind {
            SignalKind::Input => SignalKind::Output(0),
            SignalKind::Output(_) => SignalKind::Input,
            SignalKind::Observed => SignalKind::Observed,
        };
    }
    mirrored
}

impl Trace {
    /// The whole run of `players` on this trace, which gives the signals that they do not write.
    pub fn played_for_ever(&self, spec: &Spec, players: &Circuit) -> Option<Lasso> {
        let (given, mut simulation) = (self.lasso(), Simulation::new(players));
        let (mut letters, mut seen) = (Vec::new(), Map::default());
        for step in 0..LONGEST_PLAY + given.letters.len() {
            let state: bitvec::vec::BitVec = simulation.state().iter().map(|value| value & 1 == 1).collect();
            if let Some(loop_start) = seen.insert((given.position(step), state), step) {
                return Some(Lasso { letters, loop_start });
            }
            simulation.step(|signal| given.value(step, signal).into());
            let mut letter = given.letters[given.position(step)].clone();
            letter.resize(spec.signals.len(), false);
            players
                .outputs
                .iter()
                .for_each(|&(signal, lit)| letter.set(signal.index(), simulation.value(lit) & 1 == 1));
            letters.push(letter);
        }
        None
    }
}
