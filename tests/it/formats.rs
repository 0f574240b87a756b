//! Games in the field's formats, from the file to checked circuits.

use crate::common::{Folder, source};

#[test]
fn each_format_is_solved_and_its_twin_accepts_the_circuits() {
    for name in ["response.ehoa", "retimed.tlsf", "strict.tlsf"] {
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
    assert_eq!(folder.list("out"), ["environment.aag"]);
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
