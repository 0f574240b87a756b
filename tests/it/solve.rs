//! `inflow solve`: verdicts, files, and the ways to give a game.

use crate::common::{BINARY, Folder, Ran, game};

#[test]
fn a_design_is_one_aiger_file_per_process_and_the_system() {
    let (folder, game) = (Folder::new(), game("paper/send-all"));
    let ran = folder.inflow(&["solve", &game, "-p", "n=32", "--out", "a/b", "--engine", "flow"]).exits(0);
    assert!(ran.stdout.starts_with("REALIZABLE\n"));
    assert!(ran.stdout.contains("receiver learns about a[0:31] from sender: 2^32 classes"), "{}", ran.stdout);
    assert_eq!(ran.stderr, "", "nothing but errors goes to a standard error that is no terminal");
    assert_eq!(folder.list("a/b"), ["receiver.aag", "sender.aag", "system.aag"]);
    let receiver = folder.read("a/b/receiver.aag");
    assert!(receiver.contains("\ni0 c\nl0 ") && receiver.ends_with("\no31 out_31\n"), "{receiver}");
    assert_eq!(folder.inflow(&["check", &game, "a/b", "-p", "n=32"]).exits(0).stdout, "CORRECT\n");
}

#[test]
fn json_and_the_trace_tell_the_same_phases() {
    let folder = Folder::new();
    let args = ["solve", &game("paper/bit-transmission"), "--engine", "flow", "--json", "--trace", "trace.json"];
    let summary = folder.inflow(&args).exits(0).json();
    assert_eq!((&summary["verdict"], &summary["engine"]), (&"REALIZABLE".into(), &"flow".into()));
    assert_eq!(summary["flows"], serde_json::json!([{ "from": "a", "to": "b", "about": ["in"], "classes": "2" }]));
    assert_eq!(summary["circuits"][1]["name"], "b");
    assert!(summary["peak_memory_bytes"].as_u64() > Some(1 << 20) && summary["peak_bdd_nodes"].as_u64() > Some(0));

    let trace: serde_json::Value = serde_json::from_str(&folder.read("trace.json")).unwrap();
    let names = |list: &serde_json::Value| -> std::collections::BTreeSet<String> {
        list.as_array().unwrap().iter().map(|it| it["name"].as_str().unwrap().to_owned()).collect()
    };
    assert_eq!(names(&trace["traceEvents"]), names(&summary["phases"]));
    assert!(names(&summary["phases"]).contains("verify"));
    assert!(trace["traceEvents"].as_array().unwrap().iter().all(|it| it["ph"] == "X" && it["dur"].is_number()));
}

#[test]
fn a_formula_is_mealy_unless_moore_is_asked_for() {
    let folder = Folder::new();
    let solve = |more: &[&str]| folder.inflow(&[&["solve", "-f", "G(a <-> b)", "--ins=a", "--outs=b"], more].concat());
    assert_eq!(solve(&["--print", "aag"]).exits(0).stdout, "REALIZABLE\naag 1 1 0 1 0\n2\n2\ni0 a\no0 b\n");
    assert_eq!(solve(&["--print", "aag", "--moore"]).exits(1).stdout, "UNREALIZABLE\n");
    assert!(solve(&["--realizability"]).exits(0).stdout.contains("No circuits were built"));

    solve(&["--moore", "--out", "out"]).exits(1);
    assert_eq!(folder.list("out"), ["environment.aag", "refutation.json"]);
    let environment = folder.read("out/environment.aag");
    assert!(environment.contains("\ni0 b\n") && environment.contains("\no0 a\n"), "{environment}");
}

#[test]
fn a_game_may_come_on_standard_input() {
    let folder = Folder::new();
    let tlsf = "INFO { TITLE: \"t\" DESCRIPTION: \"d\" SEMANTICS: Mealy TARGET: Mealy }
        MAIN { INPUTS { r; } OUTPUTS { g; } GUARANTEES { G (r -> F g); } }";
    Ran::of(folder.command(BINARY, &["solve", "-", "--from", "tlsf"]).write_stdin(tlsf)).exits(0);
    Ran::of(folder.command(BINARY, &["solve", "-", "--from", "toml"]).write_stdin(tlsf)).refuses("<stdin>:1");
}

#[test]
fn unsatisfiable_assumptions_get_a_warning() {
    let folder = Folder::new();
    for (assumptions, warned) in [("'G a', 'F !a'", true), ("'GF a', 'GF !a'", false)] {
        folder.write(
            "g.toml",
            format!("inputs = ['a']\noutputs = ['b']\nassumptions = [{assumptions}]\nguarantees = ['F b']"),
        );
        for args in [&["solve", "g.toml", "--out", "out"][..], &["check", "g.toml", "out"]] {
            assert_eq!(folder.inflow(args).exits(0).stderr.contains("assumptions are unsatisfiable"), warned);
        }
    }
}

#[test]
fn bad_arguments_are_refused_and_nothing_is_written() {
    let (folder, game) = (Folder::new(), game("paper/send-all"));
    folder.write("file", "");
    for (args, words) in [
        (&["missing.toml", "--out", "out"][..], "cannot read missing.toml"),
        (&[&game, "-p", "n"], "NAME=VALUE"),
        (&[&game, "-p", "m=2", "--out", "out"], "`m`"),
        (&[&game, "--timeout", "nan"], "seconds"),
        (&[&game, "--memory", "lots"], "512M"),
        (&[&game, "--format", "aig"], "--out"),
        (&[&game, "--moore"], "go with -f or -F"),
        (&[&game, "--out", "file/out"], "cannot create the folder"),
    ] {
        folder.inflow(&[&["solve"], args].concat()).refuses(words);
    }
    assert_eq!(folder.list("."), ["file"]);
}

#[test]
fn one_file_that_cannot_be_written_keeps_all_from_appearing() {
    let folder = Folder::new();
    folder.write("out/system.aag/in-the-way", "");
    folder.inflow(&["solve", &game("edges/echo-mealy"), "--out", "out"]).refuses("cannot write out/system.aag");
    assert_eq!(folder.list("out"), ["system.aag"]);
}
