//! Solving a game by nested fixpoints that follow the Zielonka tree of its condition.
//!
//! The tree of a parity condition is a path, and this is then Zielonka's algorithm. The trees of the safety, Büchi,
//! generalised Büchi and GR(1) conditions give their usual fixpoints. A strategy's memory is one counter for each level
//! at which the player has several colours to visit in turn.

use super::arena::Arena;
use super::condition;
use crate::automata::Acceptance;
use crate::bdd::{Function, Var};
use crate::circuit::Lit;
use crate::collections::distinct;

/// A case split on a weak atom may double the work, so only this many are nested, and only among few atoms.
const MOST_SPLITS: usize = 3;
const FEW_WEAK_ATOMS: usize = 16;

/// The play ends in a win at a step in `won`, goes on at another step in `live`, and is lost at any other.
#[derive(Clone)]
struct Subgame {
    won: Function,
    live: Function,
    /// A play that goes on for ever stays in these states.
    open: Function,
    /// How many counters the enclosing nodes use.
    depth: usize,
    /// Whether moves are wanted.
    record: bool,
    /// Whether it is enough to be right about the initial state.
    outermost: bool,
}

pub struct Solution {
    pub region: Function,
    /// Within the region, the steps and updates of the memory that a winning strategy may choose from.
    pub moves: Function,
}

pub struct Solver<'a> {
    arena: &'a mut Arena,
    /// The bits of each counter. The variable after each holds its next value.
    counters: Vec<Vec<Var>>,
}

/// Solves the game as far as the initial state needs. With `record` it gives moves, and adds their memory to the arena.
pub fn solve(arena: &mut Arena, goal: &Acceptance, record: bool) -> Solution {
    let game = Subgame { record, outermost: true, ..Subgame::whole(arena) };
    Solver { arena, counters: Vec::new() }.by_cases(goal, game, MOST_SPLITS)
}

/// All states from which the player wins.
pub fn region(arena: &mut Arena, goal: &Acceptance) -> Function {
    let game = Subgame::whole(arena);
    Solver { arena, counters: Vec::new() }.by_cases(goal, game, MOST_SPLITS).region
}

impl Subgame {
    fn whole(arena: &Arena) -> Subgame {
        let [no, yes] = [false, true].map(|value| arena.manager.constant(value));
        Subgame { won: no, live: yes.clone(), open: yes, depth: 0, record: false, outermost: false }
    }
}

impl Solver<'_> {
    /// Solves first the game after a weak atom has changed, and then the game before. Neither needs that atom's latches.
    fn by_cases(&mut self, goal: &Acceptance, game: Subgame, splits: usize) -> Solution {
        let goal = condition::merged(&mut self.arena.circuit, goal);
        let weak = goal.atoms().into_iter().filter(|atom| !matches!(atom, Acceptance::Inf(_) | Acceptance::Fin(_)));
        let weak = distinct(weak.filter_map(|atom| Some(atom.lit()?.positive())));
        if let Some(pivot) = condition::pivot(&goal) {
            let [before, after] = [false, true].map(|value| condition::settled(&goal, pivot, value));
            let cost = usize::from(after.as_const().is_none());
            if cost == 0 || (splits > 0 && weak.len() <= FEW_WEAK_ATOMS) {
                let after = self.by_cases(&after, Subgame { outermost: false, ..game.clone() }, splits - cost);
                let changed = self.arena.function(pivot);
                let changes = self.arena.steps_into(&changed).simplify(&!&changed);
                let game = Subgame {
                    won: (&game.won | (&game.live & &changes & self.arena.steps_into(&after.region)))
                        .simplify(&!&changed),
                    live: (&game.live & !changes).simplify(&!&changed),
                    outermost: game.outermost && !self.arena.holds_initially(&changed),
                    ..game
                };
                let before = self.by_cases(&before, game, splits - cost);
                let (region, moves) =
                    (changed.ite(&after.region, &before.region), changed.ite(&after.moves, &before.moves));
                return Solution { region, moves };
            }
        }
        match goal.limit(&mut self.arena.circuit) {
            Some(limit) if limit.is_const() => self.node(&Acceptance::constant(limit == Lit::TRUE), &game),
            Some(limit) => self.weak(limit, &weak, &game),
            None => {
                let goal = condition::coloured(&mut self.arena.circuit, &goal);
                self.node(&goal, &game)
            }
        }
    }

    /// A weak game as a Büchi game. Its atoms change finitely often, so a change may count as a visit to the goal, which
    /// spares the fixpoints one round for each change that the opponent can put off.
    fn weak(&mut self, limit: Lit, atoms: &[Lit], game: &Subgame) -> Solution {
        let circuit = &mut self.arena.circuit;
        let later = circuit.one_step_on(atoms);
        let changes: Vec<Lit> = atoms.iter().zip(later).map(|(now, later)| circuit.xor(*now, later)).collect();
        let change = circuit.any(changes);
        let goal = Acceptance::Inf(circuit.or(limit, change));
        self.node(&goal, game)
    }

    fn node(&mut self, goal: &Acceptance, game: &Subgame) -> Solution {
        let goal = self.pruned(goal, game);
        match goal.as_const() {
            Some(true) => self.safety(game, self.arena.manager.constant(true)),
            Some(false) => self.attractor(game, self.nothing()),
            None => {
                let mut children = Vec::new();
                for colours in condition::children(&goal) {
                    let rest = condition::given(&goal, |colour| colours.contains(&colour).then_some(false));
                    let colours: Vec<Function> = colours.into_iter().map(|it| self.arena.function(it)).collect();
                    children.push((self.arena.manager.any(colours), rest));
                }
                if condition::wins_with_all_colours(&goal) {
                    self.greatest(&children, game)
                } else {
                    self.least(&children, game)
                }
            }
        }
    }

    /// Drops the colours that no step of the subgame has, or that all have.
    fn pruned(&mut self, goal: &Acceptance, game: &Subgame) -> Acceptance {
        if goal.atoms().len() <= 1 {
            return goal.clone();
        }
        let steps = &game.live & &game.open;
        condition::given(goal, |colour| {
            let colour = self.arena.function(colour);
            if steps.intersects(&colour) { steps.is_subset_of(&colour).then_some(true) } else { Some(false) }
        })
    }

    fn nothing(&self) -> Solution {
        Solution { region: self.arena.manager.constant(false), moves: self.arena.manager.constant(false) }
    }

    /// The steps that win if `region` does.
    fn good_steps(&self, game: &Subgame, region: &Function) -> Function {
        &game.won | (&game.live & self.arena.steps_into(region))
    }

    fn is_decided(&self, game: &Subgame, region: &Function, won: bool) -> bool {
        game.outermost && self.arena.holds_initially(region) == won
    }

    /// νZ. region ∧ cpre(won ∨ live ∧ Z')
    fn safety(&self, game: &Subgame, mut region: Function) -> Solution {
        loop {
            let moves = self.good_steps(game, &region);
            let smaller = &region & self.arena.forces(&moves);
            if smaller == region || self.is_decided(game, &smaller, false) {
                return Solution { region: smaller, moves };
            }
            region = smaller;
        }
    }

    /// μZ. solved ∨ cpre(won ∨ live ∧ Z')
    fn attractor(&self, game: &Subgame, mut solved: Solution) -> Solution {
        while !self.is_decided(game, &solved.region, true) {
            let moves = self.good_steps(game, &solved.region);
            if !solved.extend(Solution { region: self.arena.forces(&moves), moves }, game.record) {
                break;
            }
        }
        solved
    }

    /// μZ. ⋁ child(won ∨ live ∧ Z', live ∧ ¬colours): the player must in the end avoid some child's colours.
    fn least(&mut self, children: &[(Function, Acceptance)], game: &Subgame) -> Solution {
        let (mut solved, mut idle) = (self.attractor(game, self.nothing()), 0);
        for (colours, rest) in children.iter().cycle() {
            if idle == children.len() || solved.region.is_true() || self.is_decided(game, &solved.region, true) {
                break;
            }
            let won = self.good_steps(game, &solved.region);
            let (live, open) = (&game.live & !colours, &game.open & !&solved.region);
            let child = self.node(rest, &Subgame { won, live, open, outermost: false, ..*game });
            idle += 1;
            if solved.extend(child, game.record) {
                (solved, idle) = (self.attractor(game, solved), 0);
            }
        }
        solved
    }

    /// νZ. ⋀ child(won ∨ live ∧ colours ∧ Z', live ∧ ¬colours ∧ Z'): the player visits each child's colours in turn.
    fn greatest(&mut self, children: &[(Function, Acceptance)], game: &Subgame) -> Solution {
        let depth = game.depth + usize::from(children.len() > 1);
        let (mut region, mut idle) = (self.safety(game, self.arena.manager.constant(true)).region, 0);
        let visit = |this: &mut Self, (colours, rest): &(Function, Acceptance), region: &Function, record: bool| {
            let staying = &game.live & this.arena.steps_into(region);
            let (won, live, open) = (&game.won | (&staying & colours), staying & !colours, &game.open & region);
            this.node(rest, &Subgame { won, live, open, depth, record, outermost: false })
        };
        for child in children.iter().cycle() {
            if region.is_false() || self.is_decided(game, &region, false) {
                return Solution { region, ..self.nothing() };
            }
            if idle == children.len() {
                break;
            }
            let smaller = visit(self, child, &region, false).region & &region;
            idle += 1;
            if smaller != region {
                (region, idle) = (self.safety(game, smaller).region, 0);
            }
        }
        if !game.record {
            return Solution { region, ..self.nothing() };
        }
        let moves: Vec<Function> = children.iter().map(|child| visit(self, child, &region, true).moves).collect();
        Solution { moves: self.in_turn(children, &moves, &region, game.depth), region }
    }

    /// Follows each child's moves until its colours are seen. No counter is needed if all can be followed at once.
    fn in_turn(
        &mut self,
        children: &[(Function, Acceptance)],
        moves: &[Function],
        region: &Function,
        depth: usize,
    ) -> Function {
        let manager = self.arena.manager.clone();
        let is_complete = |moves: &Function| region.is_subset_of(&self.arena.has_move(moves));
        let mut at_once = moves[1..].iter();
        if let Some(all) = at_once.try_fold(moves[0].clone(), |all, more| Some(all & more).filter(is_complete)) {
            return all;
        }
        self.counters.resize(self.counters.len().max(depth + 1), Vec::new());
        let (count, counter) = (moves.len(), &mut self.counters[depth]);
        let width = count.next_power_of_two().ilog2() as usize;
        if counter.len() < width {
            counter.extend(self.arena.add_memory(width - counter.len()));
        }
        let spells = |value: usize, offset: usize| {
            let bits = counter[..width].iter().enumerate();
            manager.all(bits.map(|(place, bit)| manager.literal(bit.offset(offset), value >> place & 1 == 1)))
        };
        let turn = |turn: usize| {
            let now =
                manager.any((turn..if turn + 1 == count { 1 << width } else { turn + 1 }).map(|it| spells(it, 0)));
            now & &moves[turn] & children[turn].0.ite(&spells((turn + 1) % count, 1), &spells(turn, 1))
        };
        manager.any((0..count).map(turn))
    }
}

impl Solution {
    /// Adds the states of `more` that are new, and tells if there were any. Older states keep their moves.
    fn extend(&mut self, more: Solution, record: bool) -> bool {
        let region = &self.region | &more.region;
        let grown = region != self.region;
        if grown && record {
            self.moves = self.region.ite(&self.moves, &more.moves);
        }
        self.region = region;
        grown
    }
}
