//! Protocols as people write them, each by the method that should find it.

use crate::common::{Folder, game, source};

/// The methods that could answer in place of the one under test.
const METHODS: [&str; 8] =
    ["contracts", "links", "token", "waves", "components", "solved-sketches", "annealed-sketches", "bounded"];

/// Solves with `method` alone, checks the files, and returns the JSON.
fn solve(method: &str, game: &str, parameters: &[&str]) -> String {
    let folder = Folder::new();
    let parameters: Vec<&str> = parameters.iter().flat_map(|parameter| ["-p", parameter]).collect();
    let engine = if method.ends_with("sketches") { "bounded" } else { "flow" };
    let skips: Vec<&str> = METHODS.into_iter().filter(|other| *other != method).flat_map(|it| ["--skip", it]).collect();
    let solved = folder
        .inflow(&[&["solve", game, "--json", "--out", "out", "--engine", engine], &skips[..], &parameters].concat());
    assert_eq!(solved.code, Some(0), "{game}: {solved:#?}");
    folder.inflow(&[&["check", game, "out"], &parameters[..]].concat()).exits(0);
    solved.stdout
}

#[test]
fn component_games_send_causes_classes_and_commands() {
    for (name, parameters, carries) in [
        ("credit-flow", &["m=4"][..], "the value of pop"),
        ("mirror-counter", &["n=6"], "the value of inc"),
        ("remote-crc", &["n=8"], "bit 1 of the class of"),
        ("remote-mux", &["n=4", "b=2"], "the coming value of out"),
        ("car-park", &["m=4"], "the value of leave"),
        ("token-bucket", &["m=4"], "the value of refill"),
        ("remote-accumulator", &["n=12"], "the value of dec"),
        ("tree-barrier", &["k=4"], "whether all of wait[0:3] held"),
        ("conveyor-stop", &["k=5"], "whether any of jam[0:4] held"),
        ("job-dispatch", &["k=2"], "the coming value of run_1, as far as its guarantees allow"),
        ("mirror-position", &["n=4"], "bit 0 of the class of"),
    ] {
        assert!(solve("components", &game(&format!("designs/{name}")), parameters).contains(carries), "{name}");
    }
}

#[test]
fn component_games_need_no_free_wire_where_outputs_tell_enough() {
    for (name, parameters) in [("tandem-queue", &[][..]), ("generalized-buffer", &[]), ("gray-decoder", &["n=8"])] {
        solve("components", &game(&format!("designs/{name}")), parameters);
    }
}

#[test]
fn a_token_goes_round_rings_and_trees() {
    for (name, parameters) in
        [("ring-arbiter", &["k=5"][..]), ("tree-arbiter", &["k=4"]), ("traffic-lights", &[]), ("airlock", &[])]
    {
        assert!(solve("token", &game(&format!("designs/{name}")), parameters).contains("the token, to"), "{name}");
    }
}

#[test]
fn the_first_to_act_keeps_the_token_and_tells_the_others() {
    for name in ["leader-election", "first-responder"] {
        assert!(
            solve("token", &game(&format!("designs/{name}")), &["k=5"]).contains("once a process keeps it"),
            "{name}"
        );
    }
}

#[test]
fn an_input_that_lasts_travels_as_a_flag() {
    assert!(solve("contracts", &game("designs/ring-barrier"), &["k=5"]).contains("done_4"));
}

#[test]
fn each_resource_gets_a_token_of_its_own_where_one_would_block_the_other() {
    assert_eq!(solve("token", &game("designs/two-banks"), &["k=2"]).matches("the token, to").count(), 8);
}

#[test]
fn waves_order_chains_and_clear_stars() {
    for (name, parameters, carries) in [
        ("power-sequence", &["k=5"][..], "a request that follows on"),
        ("readers-writers", &["k=3"], "a request that follows write"),
        ("stop-the-world", &["k=3"], "a request that follows !garbage"),
        ("clock-switch", &["k=3"], "a request that follows sel_2"),
        ("lift-landings", &["k=3"], "the request of car"),
        ("level-crossing", &[], "that barrier and all behind it have followed the request"),
    ] {
        assert!(solve("waves", &game(&format!("designs/{name}")), parameters).contains(carries), "{name}");
    }
}

#[test]
fn neighbours_rely_on_each_other_s_guarantees_and_a_team_on_prescriptions() {
    for (name, parameters, plan) in
        [("muller-pipeline", &["k=6"][..], "assume-guarantee"), ("double-buffer", &[], "common-view")]
    {
        let answer: serde_json::Value =
            serde_json::from_str(&solve("components", &game(&format!("designs/{name}")), parameters)).unwrap();
        let mut attempts = answer["attempts"].as_array().unwrap().iter();
        assert!(attempts.any(|it| it["method"] == plan && it["ending"] == "won"), "{name}");
    }
}

#[test]
fn sketches_say_what_a_wire_carries() {
    let json = solve("annealed-sketches", &game("designs/interrupt-chain"), &["n=12"]);
    assert!(json.contains("whether"), "{json}");
}

#[test]
fn the_open_process_is_built_to_suit_a_given_circuit() {
    for name in ["deserialiser", "precoder"] {
        solve("components", source(&format!("tests/given/{name}.toml")).to_str().unwrap(), &[]);
    }
}
