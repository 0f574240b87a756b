//! `inflow explain`, `inflow check --flow` and the hyper engine.

use serde_json::{Value, json};

use crate::common::{Folder, Ran, game, python_with_spot, source};

const COMMIT: &str = "(F a_0 && F b_0) ^ (F a_0' && F b_0')";
const LATE: &str = "(in ^ in') && F start && F start'";

/// A game with its parameters, the receiver and what it reads, Δ, Λ, whether Λ is uniform, and the classes.
type Row =
    (&'static str, &'static str, &'static [&'static str], &'static str, &'static str, bool, Option<&'static str>);

const TABLE: [Row; 7] = [
    ("paper/bit-transmission", "b", &["c"], "in ^ in'", "in && !in'", true, Some("2")),
    ("paper/eventual-commit n=1", "receiver", &["b_0", "c"], COMMIT, "false", true, Some("2")),
    (
        "facts/commit-guarded n=1",
        "receiver",
        &["b_0", "c"],
        COMMIT,
        "F a_0 && F b_0 && !(F a_0' && F b_0')",
        true,
        Some("2"),
    ),
    ("paper/late-start", "b", &["c"], LATE, LATE, false, Some("3")),
    ("facts/clairvoyant", "receiver", &["c"], "G in ^ G in'", "G in && !G in'", false, Some("2")),
    ("facts/avoid-value n=2", "receiver", &["c"], "false", "false", true, None),
    ("streams/delay d=2", "receiver", &["c"], "F (in ^ in')", "F (in ^ in')", false, Some("unbounded")),
];

/// Runs `command` on a bundled game, whose name may be followed by parameters.
fn run(folder: &Folder, command: &str, name: &str, more: &[&str]) -> Ran {
    let mut words = name.split(' ');
    let path = game(words.next().unwrap());
    let parameters = words.flat_map(|parameter| ["-p", parameter]);
    folder.inflow(&[command, &path].into_iter().chain(more.iter().copied()).chain(parameters).collect::<Vec<_>>())
}

fn explained(name: &str, process: &str) -> Value {
    run(&Folder::new(), "explain", name, &["--json", "--process", process]).exits(0).json()["processes"][0].take()
}

#[test]
fn uniformity_and_classes_are_those_of_the_table() {
    for (name, process, _, delta, lambda, uniform, classes) in TABLE {
        let found = explained(name, process);
        assert_eq!((&found["uniform"], &found["flows"][0]["classes"]), (&json!(uniform), &json!(classes)), "{name}");
        assert_eq!(found["witness"].is_null(), uniform, "{name}");
        assert_eq!(found["delta"]["status"] == "empty", delta == "false", "{name}");
        assert_eq!(found["lambda"]["status"] == "empty", lambda == "false", "{name}");
    }
}

#[test]
fn spot_finds_the_automata_equivalent_to_their_formulas() {
    let (folder, Some(python)) = (Folder::new(), python_with_spot()) else { return };
    let mut cases = Vec::new();
    for (name, process, reads, delta, lambda, ..) in TABLE {
        let differ = reads.iter().map(|signal| format!("({signal} ^ {signal}')")).collect::<Vec<_>>().join(" || ");
        let (psi, chi) = (format!("({delta}) -> F ({differ})"), format!("({lambda}) -> (F t && (!t U ({differ})))"));
        let formulas = [("delta", delta.to_owned()), ("lambda", lambda.to_owned()), ("psi", psi), ("chi", chi)];
        cases.extend(formulas.map(|(automaton, formula)| (name, process, automaton, formula)));
    }
    let announced = "((F ic0 && G !ic1) -> G !out) && ((F ic1 && G !ic0) -> F out)";
    let word = (0..2).map(|i| format!("(a_{i} ^ b_{i} ^ a_{i}' ^ b_{i}')")).collect::<Vec<_>>().join(" ^ ");
    cases.extend([
        ("paper/bit-transmission", "b", "component", announced.to_owned()),
        ("streams/stabilise n=1", "receiver", "delta", "F G a_0 ^ F G a_0'".to_owned()),
        ("facts/parity n=2", "receiver", "delta", word),
    ]);
    let mut arguments = vec![source("tests/spot/equivalent.py").display().to_string()];
    for (name, process, automaton, formula) in cases {
        let file = format!("{name}.{automaton}.hoa");
        folder.write(&file, run(&folder, "explain", name, &["--process", process, "--hoa", automaton]).exits(0).stdout);
        arguments.extend([file, formula]);
    }
    folder.run(&python, &arguments.iter().map(String::as_str).collect::<Vec<_>>()).exits(0);
}

#[test]
fn bit_transmission_is_explained_as_in_the_paper() {
    let receiver = explained("paper/bit-transmission", "b");
    assert_eq!(receiver["flows"][0]["from"], "a");
    assert_eq!(receiver["lambda"]["left"], json!({"prefix": [["in"]], "cycle": [[]]}));
    let classes = receiver["parts"][0]["classes"].as_array().unwrap().iter();
    let classes: Vec<Value> = classes.map(|class| json!([class["formula"], class["relativized"]])).collect();
    assert_eq!(classes, [json!(["!in", "!F out"]), json!(["in", "F out"])]);
    let text = run(&Folder::new(), "explain", "paper/bit-transmission", &[]).exits(0).stdout;
    assert!(text.contains("must learn about in from a: 2 classes"), "{text}");
}

#[test]
fn classes_are_counted_at_large_parameters_and_in_networks() {
    for (name, process, from, classes) in [
        ("paper/send-all n=128", "receiver", "sender", "340282366920938463463374607431768211456"),
        ("paper/atomic-commit n=32", "receiver", "sender", "2"),
        ("facts/equality n=10", "receiver", "sender", "1024"),
        ("facts/one-hot n=5 d=4", "receiver", "sender", "5"),
        ("streams/stabilise n=8", "receiver", "sender", "256"),
        ("streams/delay d=8", "receiver", "sender", "unbounded"),
        ("streams/frames n=2", "receiver", "sender", "unbounded"),
        ("networks/ring-commit k=4", "node_0", "node_3", "2"),
        ("joint/simultaneous-commit", "right", "left", "2"),
    ] {
        let flow = &explained(name, process)["flows"][0];
        assert_eq!((&flow["from"], &flow["classes"]), (&json!(from), &json!(classes)), "{name}");
    }
}

#[test]
fn explain_refuses_what_it_cannot_print() {
    let folder = Folder::new();
    run(&folder, "explain", "paper/send-all", &["--process", "nobody"]).refuses("sender, receiver");
    run(&folder, "explain", "paper/send-all", &["--hoa", "delta"]).refuses("--process");
    run(&folder, "explain", "paper/send-all n=32", &["--process", "receiver", "--hoa", "delta"]).refuses("too large");
}

#[test]
fn check_flow_shows_the_runs_that_a_silent_sender_confuses() {
    let folder = Folder::new();
    run(&folder, "solve", "paper/bit-transmission", &["--out", "out", "--engine", "hyper"]).exits(0);
    let check = |code| run(&folder, "check", "paper/bit-transmission", &["out", "--flow"]).exits(code).stdout;
    assert!(check(0).contains("ψ of b holds\nχ of b holds"));
    folder.write("out/b.aag", "aag 0 0 0 1 0\n0\no0 out\n");
    assert!(check(1).contains("ψ of b holds\nχ of b holds"));
    folder.write("out/a.aag", "aag 0 0 0 1 0\n0\no0 c\n");
    let text = check(1);
    assert!(text.contains("ψ of b is violated") && text.contains("χ of b is violated"), "{text}");
}

#[test]
fn a_correct_solution_can_violate_chi_where_lambda_is_not_uniform() {
    let folder = Folder::new();
    run(&folder, "solve", "paper/late-start", &["--out", "out"]).exits(0);
    let text = run(&folder, "check", "paper/late-start", &["out", "--flow"]).exits(0).stdout;
    assert!(text.contains("ψ of b holds\nχ of b is violated"), "{text}");
}

#[test]
fn the_hyper_engine_solves_the_papers_kind_of_game_and_says_why_not_others() {
    let folder = Folder::new();
    for name in ["paper/atomic-commit n=1", "facts/commit-guarded n=1"] {
        run(&folder, "solve", name, &["--engine", "hyper", "--out", "out"]).exits(0);
        run(&folder, "check", name, &["out"]).exits(0);
    }
    for (name, reason) in [
        ("paper/eventual-commit n=1", "not in Λ"),
        ("facts/parity n=1", "but not by when"),
        ("networks/relay", "two processes"),
        ("joint/simultaneous-commit", "local specifications"),
    ] {
        let text = run(&folder, "solve", name, &["--engine", "hyper"]).exits(3).stdout;
        assert!(text.contains(reason), "{name}: {text}");
    }
}
