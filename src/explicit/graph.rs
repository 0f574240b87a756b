//! Parity games on graphs. The highest priority that a play visits infinitely often names the winner.

use std::ops::Not;

pub type Vertex = usize;

/// The system is `Even`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Player {
    Even,
    Odd,
}

impl Player {
    /// The player whom `priority` favours.
    pub fn of(priority: usize) -> Player {
        if priority.is_multiple_of(2) { Player::Even } else { Player::Odd }
    }
}

impl Not for Player {
    type Output = Player;

    fn not(self) -> Player {
        if self == Player::Even { Player::Odd } else { Player::Even }
    }
}

/// Every vertex needs a successor, and has none twice.
#[derive(Default)]
pub struct Graph {
    pub owners: Vec<Player>,
    pub priorities: Vec<usize>,
    pub successors: Vec<Vec<Vertex>>,
}

impl Graph {
    pub fn len(&self) -> usize {
        self.owners.len()
    }

    pub fn add(&mut self, owner: Player, priority: usize, successors: Vec<Vertex>) -> Vertex {
        self.owners.push(owner);
        self.priorities.push(priority);
        self.successors.push(successors);
        self.len() - 1
    }

    pub fn predecessors(&self) -> Vec<Vec<Vertex>> {
        let mut predecessors = vec![Vec::new(); self.len()];
        for (source, targets) in self.successors.iter().enumerate() {
            targets.iter().for_each(|target| predecessors[*target].push(source));
        }
        predecessors
    }
}
