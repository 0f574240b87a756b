//! `inflow check` on circuits that Inflow did not write.

use crate::common::{Folder, Ran};

const GAME: &str = "inputs = ['a[1]']\noutputs = ['b']\nguarantees = ['G (a[0] <-> X b)']";
const DELAY: &str = "aag 2 1 1 1 0\n2\n4 2\n4\ni0 a_0\no0 b\n";

fn check(circuit: impl AsRef<[u8]>) -> Ran {
    let folder = Folder::new();
    folder.write("game.toml", GAME);
    folder.write("main.aag", circuit);
    folder.inflow(&["check", "game.toml", "."])
}

#[test]
fn other_tools_ways_of_writing_a_circuit_are_understood() {
    for circuit in [
        DELAY,
        &format!("REALIZABLE\n{DELAY}"),
        &format!("\u{feff}{}", DELAY.replace('\n', " \r\n")),
        DELAY.trim_end(),
        "aag 2 1 1 1 0\n2\n4 2\n4\n",
        "aag 3 2 1 1 0\n2\n4\n6 5 1\n7\ni0 clk\ni1 a[0]\no0 b\nc\nan unused clock, a latch that starts at 1\n",
        "aag 9 1 1 1 2\n18\n4 6\n4\n6 8 8\n8 18 1\ni0 a_0\no0 b\n",
        "aig 3 1 1 1 1\n6\n4\n\x04\x01i0 a_0\no0 b\n",
        "aag 2 1 1 1 0\n2\n4 2\n4\ni0 a\no0 b\n",
        "aag 2 1 1 1 0\n2\n4 2\n4\ni0 pi0\no0 po0\n",
        "aig 2 1 1 0 0 1 0\n2 1\n4\ni0 a_0\nb0 b\n",
        "aag 2 1 1 2 0 1\n2\n4 2\n5\n4\n0\ni0 a_0\no0 probe\no1 b\nb0 assertion\n",
        "aag 4 2 1 1 1\n2\n4\n6 8\n6\n8 5 2\ni0 a_0\ni1 rst\no0 b\n",
        "aag 4 2 1 1 1\n2\n4\n6 8\n6\n8 4 2\ni0 a_0\ni1 reset_n\no0 b\n",
    ] {
        assert_eq!(check(circuit).exits(0).stdout, "CORRECT\n", "{circuit}");
    }
}

#[test]
fn a_broken_file_is_an_error_that_names_it() {
    for (circuit, words) in [
        ("", "main.aag"),
        ("aag 2 1 1 1 0\n2\n4 2\n", "main.aag: 4:1"),
        ("aag 2 1 1 1 0\n2\n2 2\n2\n", "defined twice"),
        ("aag 2 1 0 1 0\n2\n4\n", "not defined"),
        ("aag 3 1 0 1 2\n2\n4\n4 6 2\n6 4 2\n", "cycle"),
        ("aag 2 1 0 99999999999999 0\n", "more than the file holds"),
        ("aig 2000000000 2000000000 0 0 0\n", "limit"),
        ("aag 2 2 0 1 0\n2\n4\n0\n", "exactly 1 inputs"),
        (&DELAY.replace("o0 b", "o0 c"), "no signal `c`"),
    ] {
        check(circuit).refuses(words);
    }
}

#[test]
fn damaged_files_never_crash_the_reader() {
    let (game, mut random) = (inflow::Game::from_toml(GAME, &[]).unwrap(), fastrand::Rng::with_seed(1));
    let seeds =
        ["aag 4 1 1 1 2\n2\n4 6 1\n4\n6 8 8\n8 2 1\ni0 a_0\no0 b\nc\n", "aig 3 1 1 1 1\n6\n4\n\x04\x01i0 a_0\no0 b\n"];
    let mut refused = 0;
    for round in 0..3000 {
        let mut bytes = seeds[round % 2].as_bytes().to_vec();
        for _ in 0..random.usize(1..4) {
            let (place, byte) =
                (random.usize(..bytes.len()), *random.choice(b"0123456789 \nilo\x00\x01\x7f\xff").unwrap());
            bytes.splice(place..place + random.usize(..2), random.bool().then_some(byte));
        }
        refused += usize::from(game.check(&[bytes], &inflow::Options::default()).is_err());
    }
    assert!((1..3000).contains(&refused));
}

#[test]
fn a_circuit_that_breaks_the_architecture_is_incorrect() {
    assert!(check("aag 1 1 0 1 0\n2\n2\ni0 a_0\no0 b\n").exits(1).stdout.contains("the game is Moore"));
    assert!(check("aag 1 1 0 0 0\n2\ni0 a_0\n").exits(1).stdout.contains("does not write b"));
}

#[test]
fn a_counterexample_is_a_table_and_can_be_replayed() {
    let folder = Folder::new();
    folder.write("game.toml", GAME);
    folder.write("sticky.aag", "aag 3 1 1 1 1\n2\n4 7\n4\n6 5 3\ni0 a_0\no0 b\n");
    let table = folder.inflow(&["check", "game.toml", "sticky.aag", "--csv", "bad.csv"]).exits(1).stdout;
    assert!(table.starts_with("INCORRECT\nguarantee 1 is violated: G (a_0 <-> X b)\n\nstep  0 1"), "{table}");

    folder.inflow(&["simulate", "game.toml", "sticky.aag", "--inputs", "bad.csv", "--csv", "again.csv"]).exits(0);
    let (bad, again) = (folder.read("bad.csv"), folder.read("again.csv"));
    assert!(bad.lines().map(|line| line.rsplit_once(',').unwrap().0).eq(again.lines()), "{bad}{again}");
    let row: Vec<&str> = again.lines().skip(1).map(|line| &line[2..]).collect();
    assert!(table.contains(&format!("\nb     {}\n", row.join(" "))), "{table}");

    folder.shell("inflow simulate game.toml sticky.aag --inputs bad.csv --steps 20 --csv long.csv").exits(0);
    let steps: Vec<Vec<u8>> = folder.read("long.csv").lines().skip(1).map(Vec::from).collect();
    assert!(steps.windows(2).any(|pair| pair[0][0] != pair[1][2]), "the replay shows the violation");
}

#[test]
fn a_latch_without_an_initial_value_starts_either_way_unless_a_reset_sets_it() {
    let folder = Folder::new();
    folder.write("any.toml", GAME);
    folder.write("low.toml", GAME.replace("['G", "['!b', 'G"));
    folder.write("open.aag", "aag 2 1 1 1 0\n2\n4 2 4\n4\ni0 a_0\nl0 seen\no0 b\n");
    folder.write("reset.aag", "aag 4 2 1 1 1\n2\n4\n6 8 6\n6\n8 5 2\ni0 a_0\ni1 rst\no0 b\n");
    folder.write("zinit.aag", "aag 7 2 2 1 3\n2\n4\n6 2\n8 1\n15\n10 8 6\n12 9 4\n14 11 13\ni0 a_0\ni1 init:b\no0 b\n");
    folder.inflow(&["check", "any.toml", "zinit.aag"]).exits(0);
    folder.inflow(&["check", "low.toml", "zinit.aag"]).exits(1);
    folder.shell("inflow check any.toml open.aag && inflow check low.toml reset.aag").exits(0);
    assert!(folder.inflow(&["check", "low.toml", "open.aag"]).exits(1).stderr.contains("start at 1: latch 0 (`seen`)"));
}

#[test]
fn hints_and_a_choice_of_methods_change_no_verdict() {
    let folder = Folder::new();
    folder.write("game.toml", GAME);
    folder.write("right.aag", DELAY);
    folder.write("wrong.aag", DELAY.replace("4 2", "4 3"));
    // It claims that b is high only after a, and that a is always high.
    folder.write("hints.aag", "aag 4 2 1 2 1\n2\n4\n6 2\n9\n2\n8 7 4\ni0 a[0]\ni1 b\n");
    folder.write("foreign.aag", "aag 1 1 0 1 0\n2\n2\ni0 z\n");
    let check = |circuit, option, value| folder.inflow(&["check", "game.toml", circuit, option, value]);
    for (option, value) in [("--hints", "hints.aag"), ("--method", "ic3"), ("--method", "bounded,induction")] {
        check("right.aag", option, value).exits(0);
        check("wrong.aag", option, value).exits(1);
    }
    // This method only proves.
    check("wrong.aag", "--method", "control").exits(3);
    check("right.aag", "--hints", "foreign.aag").refuses("foreign.aag: `z` is no signal");
    check("right.aag", "--hints", "missing.aag").refuses("cannot read missing.aag");
}
