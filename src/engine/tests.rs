//! The engines against each other, and games for their own tests.

use fastrand::Rng;

use super::{Answer, Engine, portfolio};
use crate::ltl::random;
use crate::run;
use crate::spec::{self, Spec};

pub fn bundled(name: &str, parameters: &[(&str, i64)]) -> Spec {
    let path = format!("{}/games/{name}.toml", env!("CARGO_MANIFEST_DIR"));
    spec::read(path.as_ref(), None, parameters).unwrap()
}

pub fn solve(spec: &Spec, engine: Engine) -> Answer {
    portfolio::solve(spec, engine, true).0
}

/// A sender that reads `a[n]` and writes `c`, and a receiver that reads `b[n]` and `c` and writes `out[n]`.
pub struct Link<'a> {
    pub n: usize,
    pub assumption: &'a str,
    pub sender: &'a str,
    pub receiver: &'a str,
}

impl Link<'_> {
    pub fn new(n: usize) -> Link<'static> {
        Link { n, assumption: "true", sender: "true", receiver: "true" }
    }

    pub fn spec(&self) -> Spec {
        let Link { n, assumption, sender, receiver } = self;
        let text = format!(
            "inputs = ['a[{n}]', 'b[{n}]']\noutputs = ['c', 'out[{n}]']\nassumptions = ['{assumption}']\n\
             process.sender = {{ reads = ['a'], writes = ['c'], guarantees = ['{sender}'] }}\n\
             process.receiver = {{ reads = ['b', 'c'], writes = ['out'], guarantees = ['{receiver}'] }}"
        );
        spec::parse_toml(&text, &[]).unwrap()
    }
}

/// What each process reads and writes, of the inputs `a`, `b` and the outputs `c`, `d`, `x`, `y`. The first has a cycle.
const ARCHITECTURES: [&[(&str, &str)]; 7] = [
    &[("ad", "cy"), ("bc", "dx")],
    &[("ab", "cdy"), ("c", "x")],
    &[("a", "cdy"), ("bc", "x")],
    &[("ab", "cd"), ("c", "xy")],
    &[("a", "cdy"), ("b", "x")],
    &[("ab", "c"), ("c", "dy"), ("d", "x")],
    &[("a", "cy"), ("b", "d"), ("cd", "x")],
];

fn random_formula(rng: &mut Rng) -> String {
    random::formula(rng, 4, 2).show(|signal| ["a", "b", "x", "c"][signal.index()].to_owned())
}

/// Mostly a guarantee that makes information flow: one drawn blindly is nearly always trivial.
fn random_guarantee(rng: &mut Rng) -> String {
    let fact = ["a", "b", "!a", "(a && b)", "(a ^ b)", "(a || X b)", "(F a)", "(a U b)"][rng.usize(..8)];
    let (output, delay) = (["x", "x", "y"][rng.usize(..3)], rng.usize(..4));
    match rng.usize(..8) {
        0 | 1 => format!("{fact} <-> X[{delay}] {output}"),
        2 => format!("G ({fact} <-> X[{delay}] {output})"),
        3 => format!("{fact} <-> F {output}"),
        4 => format!("G ({fact} -> F {output}) && (!{output} W {fact})"),
        5 => ["G (c -> X !c)", "G (b -> X c)", "X X G !c", "G (x <-> y)", "G F !c"][rng.usize(..5)].into(),
        _ => random_formula(rng),
    }
}

/// A game of two or three processes, and its text.
pub fn random_game(rng: &mut Rng) -> (String, Spec) {
    let architecture = rng.usize(..ARCHITECTURES.len());
    let semantics = if architecture > 0 && rng.u8(..3) == 0 { "mealy" } else { "moore" };
    let assumption = match rng.usize(..12) {
        choice @ 0..5 => ["G (b <-> c)", "G (b -> c) && (G F c -> G F b)", "F c", "G F !b", "a -> !b"][choice].into(),
        5 => random_formula(rng),
        _ => "true".to_owned(),
    };
    let guarantees: Vec<String> = (0..rng.usize(1..3)).map(|_| random_guarantee(rng)).collect();
    let mut text = format!(
        "inputs = ['a', 'b']\noutputs = ['c', 'd', 'x', 'y']\nsemantics = '{semantics}'\n\
         assumptions = ['{assumption}']\nguarantees = {guarantees:?}\n"
    );
    for (index, (reads, writes)) in ARCHITECTURES[architecture].iter().enumerate() {
        let [reads, writes] = [reads, writes].map(|names| names.chars().collect::<Vec<_>>());
        text += &format!("process.p{index} = {{ reads = {reads:?}, writes = {writes:?} }}\n");
    }
    let spec = spec::parse_toml(&text, &[]).unwrap();
    (text, spec)
}

#[test]
fn no_engine_contradicts_another_on_random_games() {
    let (mut rng, mut verdicts) = (Rng::with_seed(4), [0, 0]);
    let games = std::env::var("INFLOW_RANDOM_GAMES").map_or(60, |count| count.parse().unwrap());
    for _ in 0..games {
        let (text, spec) = random_game(&mut rng);
        let engines = [Engine::Flow, Engine::Hyper, Engine::Bounded, Engine::Refute];
        let answers: Vec<Answer> =
            engines.iter().filter_map(|engine| run::with_fuel(1 << 20, || solve(&spec, *engine))).collect();
        let realizable = answers.iter().any(|answer| matches!(answer, Answer::Realizable(_)));
        let unrealizable = answers.iter().any(|answer| matches!(answer, Answer::Unrealizable(_)));
        assert!(!(realizable && unrealizable), "{text}");
        verdicts[0] += usize::from(unrealizable);
        verdicts[1] += usize::from(realizable);
    }
    // Agreement means little unless most games are settled, and in both ways.
    assert!(verdicts.iter().all(|count| *count >= games / 5), "{verdicts:?}");
    assert!(verdicts[0] + verdicts[1] >= games * 3 / 4, "{verdicts:?}");
}

#[test]
fn auto_names_the_engine_that_answered_and_stops_the_others() {
    let auto = |name, parameters| portfolio::solve(&bundled(name, parameters), Engine::Auto, true);
    // Neither of the other two engines ends on these by itself.
    assert!(matches!(auto("paper/send-all", &[("n", 12)]), (Answer::Realizable(_), "flow")));
    assert!(matches!(auto("wires/stuck", &[]), (Answer::Unrealizable(_), "refute")));
    assert!(matches!(auto("wires/lossy", &[]), (Answer::Realizable(_), "flow" | "bounded")));
}
