//! The solver against Zielonka's algorithm, and the whole way from a file against the symbolic solver and checker.

use std::fmt::Write;

use super::graph::{Graph, Player, Vertex};
use super::tangles;
use crate::circuit::random;
use crate::ltl::Signal;
use crate::spec::{self, Format, Semantics, Spec};
use crate::verify;

fn attractor(graph: &Graph, game: &[Vertex], player: Player, mut set: Vec<Vertex>) -> Vec<Vertex> {
    loop {
        let is_pulled = |vertex: &&Vertex| {
            let mut successors = graph.successors[**vertex].iter().filter(|next| game.contains(next));
            let inside = |next: &Vertex| set.contains(next);
            !inside(vertex)
                && if graph.owners[**vertex] == player { successors.any(inside) } else { successors.all(inside) }
        };
        match game.iter().find(is_pulled) {
            Some(vertex) => set.push(*vertex),
            None => return set,
        }
    }
}

/// The vertices of `game` that `player` wins.
fn zielonka(graph: &Graph, game: &[Vertex], player: Player) -> Vec<Vertex> {
    let without = |set: &[Vertex]| game.iter().copied().filter(|vertex| !set.contains(vertex)).collect::<Vec<_>>();
    let Some(top) = game.iter().map(|vertex| graph.priorities[*vertex]).max() else { return Vec::new() };
    let favoured = Player::of(top);
    let tops = game.iter().copied().filter(|vertex| graph.priorities[*vertex] == top).collect();
    let lost = zielonka(graph, &without(&attractor(graph, game, favoured, tops)), !favoured);
    let won = match lost.is_empty() {
        true => game.to_vec(),
        false => zielonka(graph, &without(&attractor(graph, game, !favoured, lost)), favoured),
    };
    if player == favoured { won } else { without(&won) }
}

#[test]
fn tangle_learning_agrees_with_zielonka_and_its_moves_win() {
    let mut rng = fastrand::Rng::with_seed(1);
    for round in 0..1500 {
        let size = 1 + round % 24;
        let mut graph = Graph::default();
        for _ in 0..size {
            let successors = crate::collections::distinct((0..rng.usize(1..4)).map(|_| rng.usize(..size)));
            graph.add(Player::of(rng.usize(..2)), rng.usize(..=size), successors);
        }
        let all: Vec<Vertex> = (0..size).collect();
        let start = rng.usize(..size);
        let solution = tangles::solve(&graph, start);
        let winner = solution.winners[start].unwrap();
        assert!(zielonka(&graph, &all, winner).contains(&start));
        for vertex in all.iter().filter(|it| solution.winners[**it] == Some(winner) && graph.owners[**it] == winner) {
            assert!(graph.successors[*vertex].contains(&solution.moves[*vertex]));
            graph.successors[*vertex] = vec![solution.moves[*vertex]];
        }
        graph.owners.fill(!winner);
        assert!(zielonka(&graph, &all, winner).contains(&start));
    }
}

/// Over inputs 0 and 1 and output 2, with any spelling of a parity condition, and now and then no edge for a letter.
fn random_game(rng: &mut fastrand::Rng) -> Spec {
    let mut condition = rng.choice(["t", "f", "Inf(0)", "Fin(0)"]).unwrap().to_owned();
    for _ in 0..rng.usize(..5) {
        let (test, operator) = rng.choice([("Inf", "|"), ("Fin", "&")]).unwrap();
        let mut sides = [format!("{test}({})", rng.usize(..4)), format!("({condition})")];
        rng.shuffle(&mut sides);
        condition = sides.join(operator);
    }
    let states = rng.usize(1..5);
    let mut text = format!(
        "HOA: v1 Start: 0 AP: 3 \"a\" \"b\" \"c\" controllable-AP: 2 synt-moore: {} Acceptance: 4 {condition} --BODY--",
        rng.bool()
    );
    for state in 0..states {
        write!(text, "\nState: {state}").unwrap();
        for letter in 0..8 {
            let label =
                [0, 1, 2].map(|bit| format!("{}{bit}", if letter >> bit & 1 == 1 { "" } else { "!" })).join("&");
            let marks: Vec<String> = (0..rng.usize(..3)).map(|_| rng.usize(..4).to_string()).collect();
            if rng.u8(..30) > 0 {
                write!(text, " [{label}] {} {{{}}}", rng.usize(..states), marks.join(" ")).unwrap();
            }
        }
    }
    spec::parse("random", &(text + " --END--"), Format::Hoa, &[]).unwrap()
}

/// The symbolic checker's word on whether all runs of `circuit` meet the guarantee, or all violate it.
fn symbolically(spec: &Spec, circuit: &crate::circuit::Circuit, accepted: bool) -> bool {
    let system = crate::circuit::compose([circuit, &spec.observer]).ok().unwrap();
    let formula = if accepted { spec.guarantee() } else { !spec.guarantee() };
    verify::holds(&system, &[], &[formula]).is_ok()
}

#[test]
fn the_symbolic_checker_accepts_the_winners_circuit() {
    let mut rng = fastrand::Rng::with_seed(2);
    let mut wins = [0, 0];
    for _ in 0..200 {
        let spec = random_game(&mut rng);
        let automaton = spec.parity_automaton().unwrap();
        let solved = super::Solved::new(&spec, automaton).unwrap();
        let strategy = solved.strategy();
        assert!(symbolically(&spec, &strategy, solved.system_wins()));
        assert!(strategy.is_moore() || solved.system_wins() == (spec.semantics == Semantics::Mealy));
        wins[usize::from(solved.system_wins())] += 1;
    }
    assert!(wins.iter().all(|count| *count > 30), "{wins:?}");
}

#[test]
fn the_explicit_checker_agrees_with_the_symbolic_one() {
    let mut rng = fastrand::Rng::with_seed(3);
    let mut verdicts = [0, 0];
    for _ in 0..200 {
        let spec = Spec { semantics: Semantics::Mealy, ..random_game(&mut rng) };
        let mut circuit = random::circuit(&mut rng, 2, 2, 6);
        circuit.outputs = vec![(Signal(2), circuit.outputs[0].1)];
        // A counterexample has been replayed against the guarantee.
        let is_correct = verify::check(&spec, std::slice::from_ref(&circuit)).is_ok();
        assert_eq!(is_correct, symbolically(&spec, &circuit, true));
        assert_eq!(verify::on_every_run(&spec, &circuit, false), Some(symbolically(&spec, &circuit, false)));
        verdicts[usize::from(is_correct)] += 1;
    }
    assert!(verdicts.iter().all(|count| *count > 15), "{verdicts:?}");
}

#[test]
fn thousands_of_priorities_are_read_solved_and_checked() {
    let count = 6000;
    let opening =
        (1..count).rev().map(|set| if set % 2 == 0 { format!("Inf({set}) | (") } else { format!("Fin({set}) & (") });
    let condition = format!("{}Inf(0){}", opening.collect::<String>(), ")".repeat(count - 1));
    // A ring that the system wins only by leaving it before the last state, whose priority is odd.
    let state = |it: usize| {
        format!("State: {it} {{{it}}} [0] {} [!0] {}\n", (it + 1) % count, if it == count - 2 { 0 } else { count - 1 })
    };
    let body: String = (0..count).map(state).collect();
    let text = format!(
        "HOA: v1 Start: 0 AP: 1 \"go\" controllable-AP: 0 Acceptance: {count} {condition} --BODY-- {body} --END--"
    );
    let spec = spec::parse("ring", &text, Format::Hoa, &[]).unwrap();
    let solved = super::Solved::new(&spec, spec.parity_automaton().unwrap()).unwrap();
    assert!(solved.system_wins());
    assert!(verify::check(&spec, &[solved.strategy()]).is_ok());
}
