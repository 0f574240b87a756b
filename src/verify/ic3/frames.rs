//! IC3's lemmas. Each says that a cube of states is not reached within some number of steps, or never.

use crate::circuit::Lit;
use crate::run;
use crate::sat::{ClauseId, EVERY_FRAME, Frame, LocalSat};

/// A conjunction of latches and negated latches.
#[derive(Clone)]
pub struct Cube {
    /// In ascending order.
    pub lits: Vec<Lit>,
    /// A bit for each literal, which rules out most inclusions at once.
    signature: u128,
}

impl Cube {
    pub fn new(mut lits: Vec<Lit>) -> Cube {
        lits.sort_unstable();
        let bit = |lit: &Lit| 1 << ((2 * lit.index() + usize::from(lit.is_negated())) % 127);
        Cube { signature: lits.iter().map(bit).fold(0, |all, bit: u128| all | bit), lits }
    }

    /// Whether it has all the states of `other`.
    pub fn covers(&self, other: &Cube) -> bool {
        self.signature & !other.signature == 0 && self.lits.iter().all(|lit| other.lits.binary_search(lit).is_ok())
    }
}

struct Lemma {
    cube: Cube,
    clause: ClauseId,
    /// The last frame there was when it last failed to move on.
    stuck_at: Frame,
}

/// Frame `i` excludes the cubes of the lemmas at `i` and later. Each of those has no predecessor in the frame before it,
/// apart from its own states.
pub struct Frames {
    /// By frame. Frame 0 is the initial state, and has none.
    lemmas: Vec<Vec<Lemma>>,
    /// Those that hold in every frame.
    invariants: Vec<Lemma>,
}

impl Frames {
    pub fn new() -> Frames {
        Frames { lemmas: vec![Vec::new()], invariants: Vec::new() }
    }

    pub fn last(&self) -> Frame {
        self.lemmas.len() as Frame - 1
    }

    pub fn open_next(&mut self) {
        self.lemmas.push(Vec::new());
    }

    pub fn is_empty(&self, frame: Frame) -> bool {
        self.lemmas[frame as usize].is_empty()
    }

    pub fn unreachable(&self) -> impl Iterator<Item = &[Lit]> {
        self.invariants.iter().map(|lemma| &lemma.cube.lits[..])
    }

    /// The latest frame, from `frame` on, with a lemma that excludes `cube`.
    pub fn excluding(&self, cube: &Cube, frame: Frame) -> Option<Frame> {
        run::spend(self.lemmas[frame as usize..].iter().chain([&self.invariants]).map(|lemmas| work(lemmas)).sum());
        let excludes = |lemmas: &[Lemma]| lemmas.iter().any(|lemma| lemma.cube.covers(cube));
        if excludes(&self.invariants) {
            return Some(EVERY_FRAME);
        }
        (frame..=self.last()).rev().find(|frame| excludes(&self.lemmas[*frame as usize]))
    }

    /// The shortest lemma of just this frame that excludes `cube`.
    pub fn parent(&self, cube: &Cube, frame: Frame) -> Option<&Cube> {
        let cubes = self.lemmas[frame as usize].iter().map(|lemma| &lemma.cube);
        cubes.filter(|lemma| lemma.covers(cube)).min_by_key(|lemma| lemma.lits.len())
    }

    /// Adds a lemma, and drops those that it makes needless.
    pub fn add(&mut self, sat: &mut LocalSat, cube: Cube, frame: Frame) {
        let earlier = 1..=frame.min(self.last()) as usize;
        run::spend(self.lemmas[..=*earlier.end()].iter().map(|lemmas| work(lemmas)).sum());
        for frame in earlier {
            let needless = self.lemmas[frame].extract_if(.., |lemma| cube.covers(&lemma.cube));
            needless.for_each(|lemma| sat.remove(lemma.clause));
        }
        let clause = sat.add(&cube.lits.iter().map(|lit| !*lit).collect::<Vec<_>>(), frame);
        let lemmas = self.lemmas.get_mut(frame as usize).unwrap_or(&mut self.invariants);
        lemmas.push(Lemma { cube, clause, stuck_at: 0 });
    }

    /// A lemma of `frame` that has not been tried since the last frame was opened, and its place.
    pub fn untried(&self, frame: Frame, from: usize) -> Option<(usize, Cube)> {
        let mut lemmas = self.lemmas[frame as usize].iter().enumerate().skip(from);
        lemmas.find(|(_, lemma)| lemma.stuck_at < self.last()).map(|(place, lemma)| (place, lemma.cube.clone()))
    }

    pub fn mark_stuck(&mut self, frame: Frame, place: usize) {
        self.lemmas[frame as usize][place].stuck_at = self.last();
    }

    /// Moves a lemma to the next frame. Another takes its place.
    pub fn move_on(&mut self, sat: &mut LocalSat, frame: Frame, place: usize) {
        let lemma = self.lemmas[frame as usize].swap_remove(place);
        sat.promote(lemma.clause, frame + 1);
        self.lemmas[frame as usize + 1].push(lemma);
    }

    /// After a frame without lemmas of its own, all lemmas together are inductive.
    pub fn settle_after(&mut self, sat: &mut LocalSat, frame: Frame) {
        for lemma in self.lemmas[frame as usize..].iter_mut().flat_map(std::mem::take) {
            sat.promote(lemma.clause, EVERY_FRAME);
            self.invariants.push(lemma);
        }
    }
}

fn work(lemmas: &[Lemma]) -> u64 {
    lemmas.len() as u64 / 16
}
