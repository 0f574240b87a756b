//! Games in the field's formats, from the file to checked circuits.

use crate::common::{Folder, source};

#[test]
fn each_format_is_solved_and_its_twin_accepts_the_circuits() {
    for name in ["response.ehoa", "retimed.tlsf", "strict.tlsf", "memory.tlsf"] {
        let (folder, file) = (Folder::new(), source("tests/specs").join(name));
        folder.inflow(&["solve", file.to_str().unwrap(), "--out", "out"]).exits(0);
        for game in [file.with_extension("toml"), file] {
            folder.inflow(&["check", game.to_str().unwrap(), "out"]).exits(0);
        }
    }
}

#[test]
fn a_lost_automaton_gets_the_environments_strategy() {
    let folder = Folder::new();
    let automaton = std::fs::read_to_string(source("tests/specs/response.ehoa")).unwrap();
    folder.write("lost.hoa", automaton.replace("controllable-AP: 1", "controllable-AP: 0"));
    folder.inflow(&["solve", "lost.hoa", "--out", "out"]).exits(1);
    assert_eq!(folder.list("out"), ["environment.aag", "refutation.json"]);
}

#[test]
fn tlsf_and_bosy_files_are_distributed() {
    for (name, files) in [
        ("distributed.toml", &["left.aag", "right.aag", "system.aag"][..]),
        ("pipeline.bosy", &["p1.aag", "p2.aag", "p3.aag", "system.aag"]),
    ] {
        let folder = Folder::new();
        folder.inflow(&["solve", source("tests/specs").join(name).to_str().unwrap(), "--out", "out"]).exits(0);
        assert_eq!(folder.list("out"), files);
    }
}

#[test]
fn nesting_within_the_limit_overflows_no_stack() {
    let folder = Folder::new();
    let formula = "a || X (".repeat(3) + &"a ^ x ^ !(".repeat(900) + "x" + &")".repeat(903);
    folder.write("deep.toml", format!("inputs = ['a']\noutputs = ['x']\nguarantees = ['{formula}']"));
    folder.inflow(&["solve", "deep.toml", "--timeout", "60"]).exits(0);
}

#[test]
fn a_bosy_file_that_allows_more_than_a_game_can_is_never_called_unrealizable() {
    let folder = Folder::new();
    let solve = |semantics: &str, guarantee: &str, hyper: &[&str]| {
        let hyper = Vec::from_iter(hyper.iter().map(|formula| format!("forall p q. {formula}")));
        let game = serde_json::json!({
            "semantics": semantics, "inputs": ["a", "b"], "outputs": ["w", "x"], "guarantees": [guarantee], "hyper": hyper
        });
        folder.write("game.bosy", game.to_string());
        folder.inflow(&["solve", "game.bosy"])
    };
    let relay = ["!(a[p] <-> a[q]) R (w[p] <-> w[q])", "(x[p] <-> x[q]) W !(w[p] <-> w[q])"];
    for semantics in ["moore", "mealy"] {
        solve(semantics, "G (a <-> X X x)", &relay).exits(0);
        solve(semantics, "G (a <-> X x)", &relay).refuses("mixes Moore and Mealy");
    }
    let independent = ["G (a[p] <-> a[q]) -> (G (x[p] <-> x[q]) && G (w[p] <-> w[q]))"];
    assert_eq!(solve("mealy", "G (a <-> x)", &independent).exits(0).stderr, "");
    solve("mealy", "G (b <-> x)", &independent).exits(1);
}

#[test]
fn a_counterexample_quotes_a_guarantee_with_terms_as_it_was_written() {
    let folder = Folder::new();
    folder.write("up.toml", "outputs = ['n[2]']\nguarantees = ['G (X n == (n + 1) % 4)']");
    folder.write("down.toml", folder.read("up.toml").replace('+', "-"));
    folder.shell("inflow solve up.toml --out out").exits(0);
    assert!(folder.inflow(&["check", "down.toml", "out"]).exits(1).stdout.contains(": G (X n == (n - 1) % 4)\n"));
}

#[test]
fn past_operators_work_across_processes() {
    let folder = Folder::new();
    let game = "inputs = ['vote[3]']\noutputs = ['wire', 'commit']
        [define]\nall_voted = '&&[0 <= i < 3] O vote[i]'
        [process.poll]\nreads = ['vote']\nwrites = ['wire']
        [process.chair]\nreads = ['wire']\nwrites = ['commit']\nguarantees = ['G (commit <-> YY all_voted)']";
    folder.write("game.toml", game);
    folder.write("early.toml", game.replace("YY", "Y"));
    folder.shell("inflow solve game.toml --out out --timeout 120").exits(0);
    folder.shell("inflow check early.toml out").exits(1);
}
