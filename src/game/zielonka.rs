//! Solving a game by nested fixpoints that follow the Zielonka tree of its condition.
//!
//! The tree of a parity condition is a path, and this is then Zielonka's algorithm. The trees of the safety, Büchi,
//! generalised Büchi and GR(1) conditions give their usual fixpoints. A strategy's memory is one counter for each level
//! at which the player has several colours to visit in turn.

use super::arena::Arena;
use super::condition;
use crate::automata::Acceptance;
use crate::bdd::Function;
use crate::spec::Semantics;

#[derive(Clone, Copy)]
pub struct Wanted {
    pub moves: bool,
    /// Otherwise it is enough to be right about the initial state.
    pub everywhere: bool,
    /// Inner nodes of the tree below this many levels count as lost, so the region found may be too small.
    pub levels: usize,
}

impl Wanted {
    fn for_child(self, moves: bool) -> Wanted {
        Wanted { moves, everywhere: true, levels: self.levels - 1 }
    }
}

pub struct Solution {
    pub region: Function,
    /// Within the region, the steps and updates of the memory that a winning strategy may choose from.
    pub moves: Function,
}

/// A play ends in a win at a step in `won`, goes on at another step in `live`, and is lost at any other.
struct Rules {
    won: Function,
    live: Function,
    /// The part of [`Rules::forces`] that does not depend on its argument.
    fixed: Function,
}

impl Rules {
    fn new(arena: &Arena, won: Function, live: Function) -> Rules {
        let fixed = match arena.semantics {
            Semantics::Mealy => won.exists(arena.own_inputs()),
            Semantics::Moore => (&won | &live).forall(arena.other_inputs()),
        };
        Rules { won, live, fixed }
    }

    /// cpre(won ∨ live ∧ steps), without building that set.
    fn forces(&self, arena: &Arena, steps: &Function) -> Function {
        let (own, other) = (arena.own_inputs(), arena.other_inputs());
        match arena.semantics {
            Semantics::Mealy => (&self.fixed | self.live.and_exists(steps, own)).forall(other),
            Semantics::Moore => self.fixed.and_exists(&!(!&self.won).and_exists(&!steps, other), own),
        }
    }
}

/// Narrows the rules: of their live steps, those in `won` now win, and only those in `live` go on.
#[derive(Clone)]
struct Subgame {
    won: Function,
    live: Function,
    /// A play that goes on for ever stays in these states.
    open: Function,
    /// How many counters the enclosing nodes use.
    depth: usize,
    wanted: Wanted,
}

/// The colours that a child of a node lacks, and its condition.
type Child = (Function, Acceptance);

pub struct Solver<'a> {
    arena: &'a mut Arena,
    rules: Rules,
    /// Whether no node was cut off.
    exact: bool,
}

impl<'a> Solver<'a> {
    /// For the game that is won at a step in `won`, and lost at one that is in neither set.
    pub fn new(arena: &'a mut Arena, won: Function, live: Function) -> Solver<'a> {
        Solver { rules: Rules::new(arena, won, live), arena, exact: true }
    }

    /// `goal` has only `Inf` and `Fin` atoms. The memory that the moves need is added to the arena.
    /// The flag tells whether `wanted` allowed for enough levels to make the region exact.
    pub fn solve(mut self, goal: &Acceptance, wanted: Wanted) -> (Solution, bool) {
        let [won, live, open] = [false, true, true].map(|value| self.arena.manager.constant(value));
        let solution = self.node(goal, &Subgame { won, live, open, depth: 0, wanted });
        (Solution { moves: self.rules.won | (self.rules.live & solution.moves), ..solution }, self.exact)
    }

    fn node(&mut self, goal: &Acceptance, game: &Subgame) -> Solution {
        let mut goal = self.pruned(goal, game);
        if game.wanted.levels == 0 && goal.as_const().is_none() {
            (goal, self.exact) = (Acceptance::constant(false), false);
        }
        let mut child = |colours: Vec<_>| {
            let rest = condition::given(&goal, |colour| colours.contains(&colour).then_some(false));
            let colours: Vec<Function> = colours.into_iter().map(|colour| self.arena.function(colour)).collect();
            (self.arena.manager.any(colours), rest)
        };
        let children: Vec<Child> = condition::children(&goal).into_iter().map(&mut child).collect();
        if condition::wins_with_all_colours(&goal) {
            self.greatest(&children, game)
        } else {
            self.least(&children, game)
        }
    }

    /// Drops the colours that no step of the subgame has, or that all have.
    fn pruned(&mut self, goal: &Acceptance, game: &Subgame) -> Acceptance {
        if goal.atoms().len() <= 1 {
            return goal.clone();
        }
        let steps = &game.live & &game.open & &self.rules.live;
        condition::given(goal, |colour| {
            let colour = self.arena.function(colour);
            if steps.intersects(&colour) { steps.is_subset_of(&colour).then_some(true) } else { Some(false) }
        })
    }

    /// One step towards `region`: cpre(won ∨ live ∧ region').
    fn before(&self, game: &Subgame, region: &Function) -> Solution {
        let moves = &game.won | (&game.live & self.arena.steps_into(region));
        Solution { region: self.rules.forces(self.arena, &moves), moves }
    }

    fn is_decided(&self, game: &Subgame, region: &Function, won: bool) -> bool {
        let is_extreme = if won { region.is_true() } else { region.is_false() };
        is_extreme || (!game.wanted.everywhere && self.arena.holds_initially(region) == won)
    }

    /// νZ. region ∧ before(Z)
    fn safety(&self, game: &Subgame, mut region: Function) -> Solution {
        loop {
            let mut smaller = self.before(game, &region);
            smaller.region = smaller.region & &region;
            if smaller.region == region || self.is_decided(game, &smaller.region, false) {
                return smaller;
            }
            region = smaller.region;
        }
    }

    /// μZ. solved ∨ before(Z)
    fn attract(&self, game: &Subgame, solved: &mut Solution) {
        while !self.is_decided(game, &solved.region, true) && solved.extend(self.before(game, &solved.region), game) {}
    }

    /// μZ. ⋁ child(won ∨ live ∧ Z', live ∧ ¬colours): in the end the player must avoid some child's colours.
    fn least(&mut self, children: &[Child], game: &Subgame) -> Solution {
        let nothing = self.arena.manager.constant(false);
        let (mut solved, mut idle) = (Solution { region: nothing.clone(), moves: nothing }, 0);
        self.attract(game, &mut solved);
        for (colours, rest) in children.iter().cycle() {
            if idle == children.len() || self.is_decided(game, &solved.region, true) {
                break;
            }
            let won = &game.won | (&game.live & self.arena.steps_into(&solved.region));
            let (live, open) = (&game.live & !colours, &game.open & !&solved.region);
            let wanted = game.wanted.for_child(game.wanted.moves);
            idle += 1;
            if solved.extend(self.node(rest, &Subgame { won, live, open, depth: game.depth, wanted }), game) {
                self.attract(game, &mut solved);
                idle = 0;
            }
        }
        solved
    }

    /// νZ. ⋀ child(won ∨ live ∧ Z' ∧ colours, live ∧ Z' ∧ ¬colours): the player visits each child's colours in turn.
    fn greatest(&mut self, children: &[Child], game: &Subgame) -> Solution {
        let depth = game.depth + usize::from(children.len() > 1);
        let mut kept = self.safety(game, self.arena.manager.constant(true));
        let visit = |this: &mut Self, (colours, rest): &Child, region: &Function, moves: bool| {
            let staying = &game.live & this.arena.steps_into(region);
            let (won, live, open) = (&game.won | (&staying & colours), staying & !colours, &game.open & region);
            this.node(rest, &Subgame { won, live, open, depth, wanted: game.wanted.for_child(moves) })
        };
        // Moves are recorded once a visit has left the region as it was, since it is then likely to be final.
        let (mut moves, mut idle) = (vec![None; children.len()], 0);
        for (turn, child) in children.iter().enumerate().cycle() {
            if idle == children.len() || self.is_decided(game, &kept.region, false) {
                break;
            }
            let record = game.wanted.moves && idle > 0;
            let child = visit(self, child, &kept.region, record);
            (moves[turn], idle) = (record.then_some(child.moves), idle + 1);
            if !kept.region.is_subset_of(&child.region) {
                (kept, idle) = (self.safety(game, child.region & kept.region), 0);
            }
        }
        if game.wanted.moves && idle > 0 && idle == children.len() {
            let complete =
                |(moves, child): (Option<_>, _)| moves.unwrap_or_else(|| visit(self, child, &kept.region, true).moves);
            let moves: Vec<Function> = moves.into_iter().zip(children).map(complete).collect();
            kept.moves = self.in_turn(children, &moves, &kept.region, game.depth);
        }
        kept
    }

    /// Follows each child's moves until its colours are seen. No counter is needed if all can be followed at once.
    fn in_turn(&mut self, children: &[Child], moves: &[Function], region: &Function, depth: usize) -> Function {
        let is_complete =
            |moves: &Function| region.is_subset_of(&self.rules.forces(self.arena, &self.arena.without_updates(moves)));
        if let Some(all) =
            moves[1..].iter().try_fold(moves[0].clone(), |all, more| Some(all & more).filter(is_complete))
        {
            return all;
        }
        let (count, width) = (moves.len(), moves.len().next_power_of_two().ilog2() as usize);
        let (counter, manager) = (self.arena.counter(depth, width), &self.arena.manager);
        let spells = |value: usize, offset: usize| {
            let bits = counter.iter().enumerate();
            manager.all(bits.map(|(place, bit)| manager.literal(bit.offset(offset), value >> place & 1 == 1)))
        };
        let turn = |turn: usize| {
            let values = turn..if turn + 1 == count { 1 << width } else { turn + 1 };
            let update = children[turn].0.ite(&spells((turn + 1) % count, 1), &spells(turn, 1));
            manager.any(values.map(|value| spells(value, 0))) & &moves[turn] & update
        };
        manager.any((0..count).map(turn))
    }
}

impl Solution {
    /// Adds the states of `more` that are new, and tells if there were any. Older states keep their moves.
    fn extend(&mut self, more: Solution, game: &Subgame) -> bool {
        let region = &self.region | &more.region;
        let grown = region != self.region;
        if grown && game.wanted.moves {
            self.moves = self.region.ite(&self.moves, &more.moves);
        }
        self.region = region;
        grown
    }
}
