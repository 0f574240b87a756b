//! `refutation.json`. It names signals and processes, so it can be held against any game.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// Fields may be added within a version, and none changes its meaning.
pub const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
pub struct Proof {
    pub version: u32,
    pub reductions: Vec<Reduction>,
    pub argument: Argument,
}

#[derive(Serialize, Deserialize)]
#[serde(tag = "rule", rename_all = "lowercase")]
pub enum Reduction {
    /// `formulas` are places in `nodes`.
    Keep {
        nodes: Vec<Node>,
        formulas: Vec<usize>,
    },
    Tie {
        inputs: BTreeMap<String, Source>,
    },
    Merge {
        processes: Vec<String>,
    },
}

/// A subformula. Its operands are the places of earlier nodes.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Node {
    Constant(bool),
    Signal(String),
    Not(usize),
    And(Vec<usize>),
    Or(Vec<usize>),
    Xor(usize, usize),
    /// The number of steps, and the operand.
    Next(u32, usize),
    Until(usize, usize),
    Release(usize, usize),
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Source {
    Constant(bool),
    Signal(String),
    Not(String),
}

/// A signal's name and a step.
pub type Slot = (String, usize);
/// The same with a value.
pub type Literal = (String, usize, bool);

#[derive(Serialize, Deserialize)]
#[serde(tag = "rule", rename_all = "lowercase")]
pub enum Argument {
    Environment,
    Copies { copies: usize, lags: BTreeMap<String, u32> },
    Lost { steps: usize, keeper: bool, runs: usize },
    Counting { steps: usize, keeper: bool, varied: Vec<Slot>, cut: Vec<Slot> },
    Pigeonhole { steps: usize, keeper: bool, demands: Vec<Vec<Literal>>, resources: Vec<Vec<Literal>> },
}
