//! The flow engine on every kind of game that it is meant for.

use crate::common::{Folder, source};

/// Larger rows of the table are for the benchmarks.
const LARGEST_PARAMETER: u32 = 8;

#[track_caller]
fn solve_and_check(game: &str, parameters: &[&str]) {
    let folder = Folder::new();
    let with = |command: &[&str]| {
        folder.inflow(&[command, &parameters.iter().flat_map(|p| ["-p", p]).collect::<Vec<_>>()].concat())
    };
    let solved = with(&["solve", game, "--engine", "flow", "--out", "out"]);
    assert_eq!(solved.code, Some(0), "{game} {parameters:?}: {solved:#?}");
    with(&["check", game, "out"]).exits(0);
}

#[test]
fn the_small_realizable_rows_are_solved() {
    let table = std::fs::read_to_string(source("games/verdicts.tsv")).unwrap();
    let mut solved = 0;
    for row in table.lines().map(|line| line.split('\t').collect::<Vec<_>>()) {
        let parameters: Vec<&str> = row[2].split(' ').filter(|parameter| parameter.contains('=')).collect();
        let is_small =
            parameters.iter().all(|p| p.split_once('=').unwrap().1.parse::<u32>().unwrap() <= LARGEST_PARAMETER);
        if row[3] == "REALIZABLE" && is_small && !row[0].starts_with('e') {
            solve_and_check(source("games").join(row[1]).to_str().unwrap(), &parameters);
            solved += 1;
        }
    }
    assert!(solved > 60, "{solved}");
}

#[test]
fn the_same_kinds_of_game_in_other_words_are_solved() {
    let games: Vec<_> = std::fs::read_dir(source("tests/games")).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(games.len() > 30);
    games.iter().for_each(|game| solve_and_check(game.to_str().unwrap(), &[]));
}

#[test]
fn the_same_input_gives_the_same_circuits() {
    let folder = Folder::new();
    for out in ["first", "second"] {
        folder
            .inflow(&[
                "solve",
                &crate::common::game("studies/fire-alarm"),
                "-p",
                "z=2",
                "-p",
                "s=3",
                "--engine",
                "flow",
                "--out",
                out,
            ])
            .exits(0);
    }
    assert_eq!(folder.read("first/system.aag"), folder.read("second/system.aag"));
}

#[test]
fn explain_gives_each_slot_of_each_wire() {
    let explained =
        Folder::new().inflow(&["explain", &crate::common::game("facts/deadline"), "--json"]).exits(0).json();
    let slots = serde_json::json!([
        {"carries": "a_0 at step 0", "when": "step 1", "delay": 1},
        {"carries": "a_1 at step 0", "when": "step 2", "delay": 2},
    ]);
    assert_eq!(explained["wires"][0]["slots"], slots);
}
