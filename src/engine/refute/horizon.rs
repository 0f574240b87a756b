//! A finite horizon: no outputs on a set of input prefixes avoid all lost prefixes and are equal wherever a process has
//! read the same. The set grows by one counterexample at a time.

use bitvec::vec::BitVec;

use super::parts::Parts;
use super::prefix::{self, Game, Prefix, Slot};
use super::{Draft, Task, wording};
use crate::circuit::{Circuit, Lit};
use crate::collections::Set;
use crate::ltl::{Formula, Signal};
use crate::sat::Sat;
use crate::spec::{Process, Semantics, SignalKind, Spec};
use crate::verify::refutation::Claim;

/// How far past the last deadline prefixes go, and how long they are at most.
const OVERRUN: usize = 16;
const MOST_STEPS: usize = 128;
/// Arguments about more prefixes than this are counting arguments, which a SAT solver does not find.
const MOST_PREFIXES: usize = 64;

/// Literals by step and signal.
type Word = Vec<Vec<Lit>>;

pub fn tasks(games: &[Game]) -> Vec<Task<'_>> {
    let mut tasks = Vec::new();
    for game in games {
        for slice in Parts::new(game.spec()).slices() {
            let lengths = prefix::lengths(&slice, OVERRUN).into_iter().filter(|steps| *steps <= MOST_STEPS);
            tasks.push(Task::new(lengths, move |steps| refute(game, &slice, steps)));
        }
    }
    tasks
}

fn refute(game: &Game, guarantee: &Formula, steps: usize) -> Option<Draft> {
    let (spec, mut prefix) = (game.spec(), game.unroll(guarantee, steps, |_| None));
    let lost = prefix.gates.and(!prefix.allowed, prefix.forceable);
    let mut sat = Sat::new(Circuit::default());
    // Each run so far, and the literal that says that it is not lost.
    let (mut runs, mut survives): (Vec<Word>, Vec<Lit>) = (Vec::new(), Vec::new());
    while sat.solve(&survives) {
        if runs.len() == MOST_PREFIXES {
            return None;
        }
        let constants = |letter: &Vec<Lit>| letter.iter().map(|lit| Lit::constant(sat.value(*lit))).collect();
        let played: Vec<Word> = runs.iter().map(|run| run.iter().map(constants).collect()).collect();
        let inputs = counterexample(spec, &prefix, lost, &played)?;
        let run: Word = inputs.iter().map(|letter| open_outputs(spec, &mut sat, letter)).collect();
        for (earlier, process) in runs.iter().flat_map(|earlier| spec.processes.iter().map(move |it| (earlier, it))) {
            for (step, alike) in
                read_alike(&mut sat.gates, process, spec.semantics, &run, earlier).into_iter().enumerate()
            {
                for signal in process.writes.iter().filter(|_| alike != Lit::FALSE) {
                    let differ = sat.gates.xor(run[step][signal.index()], earlier[step][signal.index()]);
                    sat.require([!alike, !differ]);
                }
            }
        }
        let mut in_run = |root| prefix.copy(root, &mut sat.gates, |_, slot| run[slot.step][slot.signal.index()]);
        let (fits, is_lost) = (in_run(prefix.fits), in_run(lost));
        sat.require([fits]);
        survives.push(!is_lost);
        runs.push(run);
    }
    for index in (0..runs.len()).rev() {
        let without = [&survives[..index], &survives[index + 1..]].concat();
        if !sat.solve(&without) {
            survives = without;
            runs.remove(index);
        }
    }
    let high = |run: &Word| -> Set<Slot> {
        let slots = (0..steps).flat_map(|step| spec.inputs().into_iter().map(move |signal| Slot { step, signal }));
        slots.filter(|slot| run[slot.step][slot.signal.index()] == Lit::TRUE).collect()
    };
    let raised = runs.iter().enumerate().flat_map(|(index, run)| high(run).into_iter().map(move |slot| (index, slot)));
    let draft = game.draft(guarantee, steps, game.raising(steps, raised), Claim::Lost { runs: runs.len() });
    let reason = wording::within_horizon(&draft.easier, runs.len(), steps - 1);
    Some(Draft { reason, traces: runs.iter().map(|run| game.trace(&high(run), steps)).collect(), ..draft })
}

fn open_outputs(spec: &Spec, sat: &mut Sat, inputs: &BitVec) -> Vec<Lit> {
    let literal = |(index, value): (usize, bool)| match spec.writer(Signal(index as u32)) {
        Some(_) => sat.variables(1)[0],
        None => Lit::constant(value),
    };
    inputs.iter().by_vals().enumerate().map(literal).collect()
}

/// For each step, whether `process` chooses its outputs there having read the same in both words.
fn read_alike(gates: &mut Circuit, process: &Process, semantics: Semantics, a: &Word, b: &Word) -> Vec<Lit> {
    let mut alike = vec![Lit::TRUE];
    for (step, (a, b)) in a.iter().zip(b).enumerate() {
        crate::run::spend(1 + process.reads.len() as u64);
        let agree = |so_far: Lit, signal: &Signal| {
            let differ = if so_far == Lit::FALSE { so_far } else { gates.xor(a[signal.index()], b[signal.index()]) };
            gates.and(so_far, !differ)
        };
        alike.push(process.reads.iter().fold(alike[step], agree));
    }
    alike.into_iter().skip(usize::from(semantics == Semantics::Mealy)).take(a.len()).collect()
}

/// A lost prefix of the processes that act as in `played`, and write false where that does not say.
fn counterexample(spec: &Spec, prefix: &Prefix, lost: Lit, played: &[Word]) -> Option<Vec<BitVec>> {
    let mut sat = Sat::new(prefix.gates.clone());
    sat.require([lost]);
    sat.require([prefix.fits]);
    // Inputs that do not matter stay false, so that the prefixes look alike to the processes.
    let matter: Set<Lit> = prefix.gates.leaves([lost, prefix.fits]).into_iter().collect();
    let is_input = |(signal, _): &(usize, &Lit)| spec.signals[*signal].kind == SignalKind::Input;
    let inputs = prefix.word.iter().flat_map(|letter| letter.iter().enumerate().filter(is_input));
    let inputs: Vec<Lit> = inputs.map(|(_, lit)| *lit).collect();
    inputs.iter().filter(|lit| !matter.contains(*lit)).for_each(|lit| sat.require([!*lit]));
    for process in spec.processes.iter().filter(|process| process.given.is_none()) {
        let alike = |run| read_alike(&mut sat.gates, process, spec.semantics, &prefix.word, run);
        let alike: Vec<Vec<Lit>> = played.iter().map(alike).collect();
        for (step, letter) in prefix.word.iter().enumerate() {
            for signal in process.writes.iter().map(|signal| signal.index()) {
                let high = played.iter().zip(&alike).filter(|(run, _)| run[step][signal] == Lit::TRUE);
                let value = sat.gates.any(high.map(|(_, alike)| alike[step]));
                sat.require([!value, letter[signal]]);
                sat.require([value, !letter[signal]]);
            }
        }
    }
    let read = |sat: &Sat| prefix.word.iter().map(|letter| sat.values(letter)).collect::<Vec<_>>();
    let (mut found, mut settled) = (sat.solve(&[]).then(|| read(&sat))?, Vec::new());
    // So do all others that can, the latest first.
    for &lit in inputs.iter().rev() {
        let Slot { step, signal } = prefix.slot(lit);
        settled.push(!lit);
        if found[step][signal.index()] {
            match sat.solve(&settled) {
                true => found = read(&sat),
                false => _ = settled.pop(),
            }
        }
    }
    Some(found)
}
