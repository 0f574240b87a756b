//! Tangle learning (van Dijk, *Attracting Tangles to Solve Parity Games*, CAV 2018).
//!
//! A *tangle* is a strongly connected set in which one player has a strategy that wins every cycle, so the opponent
//! must take one of its *escapes*. A round divides the game into *regions*, from the highest priority down: each is
//! what one player can attract to the highest priorities left, where a known tangle is attracted like one vertex.
//! A part of a region that the opponent cannot leave downwards is a new tangle. A tangle with no escape is won.
//!
//! Components of the graph are solved from the bottom up. Priorities are compressed on the fly: a region goes on for
//! as long as the highest priority left favours its player.

use std::cmp::Reverse;

use super::graph::{Graph, Player, Vertex};
use crate::collections::{Map, distinct, strongly_connected};
use crate::run;

pub struct Solution {
    /// `None` where the answer was not needed.
    pub winners: Vec<Option<Player>>,
    /// At a vertex that its owner wins, the successor to take.
    pub moves: Vec<Vertex>,
}

struct Tangle {
    player: Player,
    /// Each vertex with its move, which matters where `player` owns it.
    members: Vec<(Vertex, Vertex)>,
    escapes: Vec<Vertex>,
    /// How many escapes are not yet solved.
    open_escapes: usize,
    countdown: Countdown,
}

/// Regions are numbered in the order in which they are made, over all rounds.
type Region = usize;
/// In the component at hand, and in no region of this round.
const FREE: Region = Region::MAX;
/// Solved, or in another component.
const ABSENT: Region = 0;

/// How many ways out are left before a vertex or tangle is attracted to `region`.
#[derive(Clone, Copy, Default)]
struct Countdown {
    region: Region,
    left: usize,
}

impl Countdown {
    /// Notes that one of `exits` has joined `region`, and tells whether that was the last.
    fn reaches_zero(&mut self, region: Region, exits: &[Vertex], regions: &[Region]) -> bool {
        if self.region != region {
            *self = Countdown { region, left: exits.iter().filter(|exit| regions[**exit] >= region).count() };
        }
        self.left -= 1;
        self.left == 0
    }
}

struct Solver<'a> {
    graph: &'a Graph,
    predecessors: Vec<Vec<Vertex>>,
    solution: Solution,
    /// For each vertex, how many successors are not yet solved.
    open_successors: Vec<usize>,
    tangles: Vec<Tangle>,
    /// For each vertex, the tangles of which it is an escape.
    escaping_to: Vec<Vec<usize>>,
    regions: Vec<Region>,
    last_region: Region,
    countdowns: Vec<Countdown>,
}

/// Solves as much of the game as it takes to decide `start`.
pub fn solve(graph: &Graph, start: Vertex) -> Solution {
    let mut solver = Solver {
        graph,
        predecessors: graph.predecessors(),
        solution: Solution { winners: vec![None; graph.len()], moves: vec![0; graph.len()] },
        open_successors: graph.successors.iter().map(Vec::len).collect(),
        tangles: Vec::new(),
        escaping_to: vec![Vec::new(); graph.len()],
        regions: vec![ABSENT; graph.len()],
        last_region: ABSENT,
        countdowns: vec![Countdown::default(); graph.len()],
    };
    let components = strongly_connected(&graph.successors);
    let mut vertices: Vec<Vertex> = (0..graph.len()).collect();
    vertices.sort_by_key(|vertex| (components[*vertex], Reverse(graph.priorities[*vertex])));
    for component in vertices.chunk_by(|a, b| components[*a] == components[*b]) {
        let mut unsolved = component.to_vec();
        while solver.is_unsolved(start) {
            unsolved.retain(|vertex| solver.is_unsolved(*vertex));
            if unsolved.is_empty() {
                break;
            }
            solver.round(&unsolved);
        }
    }
    solver.solution
}

impl Solver<'_> {
    fn is_unsolved(&self, vertex: Vertex) -> bool {
        self.solution.winners[vertex].is_none()
    }

    /// Learns at least one tangle. `vertices` are sorted by falling priority.
    fn round(&mut self, vertices: &[Vertex]) {
        vertices.iter().for_each(|vertex| self.regions[*vertex] = FREE);
        let known = self.tangles.len();
        let mut rest = vertices;
        while let Some(highest) = rest.first() {
            let player = Player::of(self.graph.priorities[*highest]);
            self.last_region += 1;
            let mut tops = Vec::new();
            while let Some((&top, lower)) = rest.split_first() {
                if self.regions[top] == FREE {
                    if Player::of(self.graph.priorities[top]) != player {
                        break;
                    }
                    tops.push(top);
                    self.attract(player, top);
                }
                rest = lower;
            }
            tops.retain(|top| self.keep_inside(player, *top));
            if !tops.is_empty() {
                self.learn(player, tops);
            }
        }
        for tangle in known..self.tangles.len() {
            if self.tangles[tangle].escapes.is_empty() {
                self.win(tangle);
            }
        }
    }

    /// Adds `top` to the last region, with all that `player` can then attract.
    fn attract(&mut self, player: Player, top: Vertex) {
        let region = self.last_region;
        let mut added = vec![top];
        self.regions[top] = region;
        let mut done = 0;
        // Breadth first, so that the strategy takes short ways.
        while let Some(&target) = added.get(done) {
            done += 1;
            run::spend(1 + self.predecessors[target].len() as u64);
            for &source in &self.predecessors[target] {
                let exits = &self.graph.successors[source];
                if self.regions[source] == FREE
                    && (self.graph.owners[source] == player
                        || self.countdowns[source].reaches_zero(region, exits, &self.regions))
                {
                    self.regions[source] = region;
                    self.solution.moves[source] = target;
                    added.push(source);
                }
            }
            for &index in &self.escaping_to[target] {
                let tangle = &mut self.tangles[index];
                if tangle.player != player || !tangle.countdown.reaches_zero(region, &tangle.escapes, &self.regions) {
                    continue;
                }
                run::spend(tangle.members.len() as u64 / 4);
                if tangle.members.iter().all(|(member, _)| self.regions[*member] >= region) {
                    for &(member, its_move) in &tangle.members {
                        if self.regions[member] == FREE {
                            self.regions[member] = region;
                            self.solution.moves[member] = its_move;
                            added.push(member);
                        }
                    }
                }
            }
        }
    }

    /// Whether `player` can keep the play from going to a lower region at `top`. If it takes a move, that is recorded.
    fn keep_inside(&mut self, player: Player, top: Vertex) -> bool {
        let successors = &self.graph.successors[top];
        if self.graph.owners[top] != player {
            return successors.iter().all(|next| self.regions[*next] != FREE);
        }
        let inside = successors.iter().find(|next| self.regions[**next] == self.last_region);
        self.solution.moves[top] =
            *inside.or(successors.iter().find(|next| self.regions[**next] == FREE)).expect("a subgame has no dead end");
        inside.is_some()
    }

    /// The edges that are left when `player` follows the strategy, without those to higher regions.
    fn edges_left(&self, player: Player, vertex: Vertex) -> impl Iterator<Item = Vertex> {
        let all = match self.graph.owners[vertex] == player {
            true => std::slice::from_ref(&self.solution.moves[vertex]),
            false => &self.graph.successors[vertex],
        };
        all.iter().copied().filter(|next| self.regions[*next] >= self.last_region)
    }

    /// Finds the tangles of the last region: its bottom components under the strategy. Each has one of `closed_tops`.
    fn learn(&mut self, player: Player, closed_tops: Vec<Vertex>) {
        let mut reached = closed_tops;
        let mut numbers: Map<Vertex, usize> = reached.iter().copied().zip(0..).collect();
        let mut edges: Vec<Vec<usize>> = Vec::new();
        while let Some(&vertex) = reached.get(edges.len()) {
            run::spend(8);
            // A vertex of a lower region is a dead end here: a bottom component that is no tangle.
            let inside = self.regions[vertex] != FREE;
            let number = |next: Vertex| {
                *numbers.entry(next).or_insert_with(|| {
                    reached.push(next);
                    reached.len() - 1
                })
            };
            edges.push(if inside { self.edges_left(player, vertex).map(number).collect() } else { Vec::new() });
        }
        let components = strongly_connected(&edges);
        let mut order: Vec<usize> = (0..reached.len()).collect();
        order.sort_by_key(|number| components[*number]);
        for members in order.chunk_by(|a, b| components[*a] == components[*b]) {
            let stays = |number: &usize| {
                !edges[*number].is_empty() && edges[*number].iter().all(|next| components[*next] == components[*number])
            };
            if members.iter().all(stays) {
                self.remember(player, members.iter().map(|number| reached[*number]).collect());
            }
        }
    }

    fn remember(&mut self, player: Player, vertices: Vec<Vertex>) {
        let opposed = vertices.iter().filter(|vertex| self.graph.owners[**vertex] != player);
        let successors = opposed.flat_map(|vertex| self.graph.successors[*vertex].iter().copied());
        let escapes =
            distinct(successors.filter(|next| self.regions[*next] != self.last_region && self.is_unsolved(*next)));
        escapes.iter().for_each(|escape| self.escaping_to[*escape].push(self.tangles.len()));
        let members = vertices.into_iter().map(|vertex| (vertex, self.solution.moves[vertex])).collect();
        self.tangles.push(Tangle {
            player,
            members,
            open_escapes: escapes.len(),
            escapes,
            countdown: Countdown::default(),
        });
    }

    /// Gives a tangle with no escape to its player, with all that the player can attract to it in the whole game.
    fn win(&mut self, tangle: usize) {
        let player = self.tangles[tangle].player;
        let mut won = Vec::new();
        self.settle_tangle(tangle, &mut won);
        let mut done = 0;
        while let Some(&target) = won.get(done) {
            done += 1;
            for source in std::mem::take(&mut self.predecessors[target]) {
                self.open_successors[source] -= 1;
                if self.graph.owners[source] == player || self.open_successors[source] == 0 {
                    self.settle(player, source, target, &mut won);
                }
            }
            for index in std::mem::take(&mut self.escaping_to[target]) {
                self.tangles[index].open_escapes -= 1;
                let tangle = &self.tangles[index];
                // An escape that the opponent has won has taken a member with it.
                if tangle.open_escapes == 0 && tangle.members.iter().all(|(member, _)| self.is_unsolved(*member)) {
                    self.settle_tangle(index, &mut won);
                }
            }
        }
    }

    fn settle_tangle(&mut self, tangle: usize, won: &mut Vec<Vertex>) {
        for (member, its_move) in std::mem::take(&mut self.tangles[tangle].members) {
            self.settle(self.tangles[tangle].player, member, its_move, won);
        }
    }

    fn settle(&mut self, winner: Player, vertex: Vertex, its_move: Vertex, won: &mut Vec<Vertex>) {
        if self.is_unsolved(vertex) {
            self.solution.winners[vertex] = Some(winner);
            self.solution.moves[vertex] = its_move;
            self.regions[vertex] = ABSENT;
            won.push(vertex);
        }
    }
}
