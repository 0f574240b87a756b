//! Unrealizable games: stored proofs, the diagnosis, and playing against the environment.

use crate::common::{Folder, Ran, game};

fn run(folder: &Folder, arguments: &str) -> Ran {
    folder.inflow(&Vec::from_iter(arguments.split(' ')))
}

const CLASH: &str = "inputs = ['request', 'stop']\noutputs = ['grant', 'lamp']\nguarantees = [\n\
    'G (request -> X grant)',\n'G F lamp',\n'G (stop -> X !grant)',\n]";

#[test]
fn a_stored_proof_holds_for_its_game_and_not_for_one_with_a_solution() {
    let twins = [
        ("facts/one-hot", "-p n=5 -p d=3", "-p n=5 -p d=4", "refutation-keeper.aag"),
        ("designs/deadline-arbiter", "-p n=8 -p d=7", "-p n=8 -p d=8", "refutation.cnf"),
        ("designs/cap", "-p n=3 -p cut=1", "-p n=3 -p cut=0", "refutation.cnf"),
        ("designs/concurrent-machines", "-p m=2 -p k=2", "-p m=3 -p k=2", "refutation.ltl"),
    ];
    for (name, lost, won, file) in twins {
        let folder = Folder::new();
        folder.write("game.toml", std::fs::read(game(name)).unwrap());
        run(&folder, &format!("solve game.toml {lost} --out out --engine refute --no-diagnosis")).exits(1);
        assert!(folder.path("out").join(file).exists(), "{name}");
        assert_eq!(run(&folder, &format!("check game.toml out {lost} --refutation")).exits(0).stdout, "CORRECT\n");
        assert!(
            run(&folder, &format!("check game.toml out {won} --refutation")).exits(1).stdout.starts_with("INCORRECT")
        );
    }
}

#[test]
fn a_damaged_proof_is_an_error_and_one_for_other_signals_is_no_proof() {
    let folder = Folder::new();
    folder.write("game.toml", std::fs::read(game("facts/too-early")).unwrap());
    folder.write("other.toml", CLASH);
    run(&folder, "check game.toml . --refutation").refuses("no refutation.json");
    run(&folder, "solve game.toml --out out --no-diagnosis").exits(1);
    assert!(run(&folder, "check other.toml out --refutation").exits(1).stdout.contains("no signal"));
    let proof = folder.read("out/refutation.json");
    for (text, words) in
        [(proof.replace("\"version\":1", "\"version\":2"), "version 2"), (proof[..30].into(), "line 1")]
    {
        folder.write("out/refutation.json", text);
        run(&folder, "check game.toml out --refutation").refuses(words);
    }
}

/// Version 1 must be read by every later release.
#[test]
fn the_proof_in_the_manual_is_accepted() {
    let folder = Folder::new();
    let manual = include_str!("../../docs/refutation.md");
    folder.write("game.toml", std::fs::read(game("facts/too-early")).unwrap());
    folder.write("out/refutation.json", manual.split("```json").nth(1).unwrap().split("```").next().unwrap());
    folder.write("out/refutation-environment.aag", "aag 0 0 0 0 0\n");
    run(&folder, "check game.toml out --refutation").exits(0);
}

#[test]
fn the_core_is_in_the_json_and_the_environment_can_be_played() {
    let folder = Folder::new();
    folder.write("game.toml", CLASH);
    let answer = run(&folder, "solve game.toml --out out --json").exits(1).json();
    let lines: Vec<_> =
        answer["core"].as_array().unwrap().iter().map(|entry| entry["line"].as_u64().unwrap()).collect();
    // A busy machine may leave no time to make it minimal.
    assert!(lines == [4, 6] || (lines == [4, 5, 6] && answer["core_minimal"] == false), "{answer}");
    run(&folder, "check game.toml out --refutation").exits(0);
    run(&folder, "check game.toml out/environment.aag --refutation").exits(0);

    folder.write("moves.csv", "grant,lamp\n1,1\n");
    let played = run(&folder, "simulate game.toml out --moves moves.csv --steps 4").exits(0).stdout;
    assert!(played.contains("violates a guarantee: line 6"), "{played}");
    folder.write("mine/main.aag", "aag 0 0 0 2 0\n0\n1\no0 grant\no1 lamp\n");
    let played = run(&folder, "simulate game.toml mine --environment out").exits(0).stdout;
    assert!(played.contains("violates a guarantee: line 4"), "{played}");
}

#[test]
fn random_inputs_can_keep_a_link_and_a_one_hot_bus() {
    let folder = Folder::new();
    let game = "inputs = ['rx', 'a[12]']\noutputs = ['tx']\nguarantees = ['G (tx ^ X tx)']\nassumptions = [\
        'G (rx <-> tx)', 'G ||[0 <= i < 12] a[i]', 'G &&[0 <= i < 12, i < j < 12] !(a[i] && a[j])']";
    folder.write("game.toml", game);
    folder.write("out/main.aag", "aag 1 0 1 1 0\n2 3\n2\no0 tx\n");
    run(&folder, "simulate game.toml out --keep-assumptions --steps 100 --csv run.csv").exits(0);
    let table = folder.read("run.csv");
    let rows: Vec<Vec<&str>> = table.lines().skip(1).map(|row| row.split(',').collect()).collect();
    assert!(rows.iter().all(|row| row[0] == row[13] && row[1..13].iter().filter(|cell| **cell == "1").count() == 1));
    assert!((1..13).filter(|column| rows.iter().any(|row| row[*column] == "1")).count() > 8, "{table}");
}
