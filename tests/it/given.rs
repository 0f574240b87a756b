//! Games with circuits in them: given processes, and the competition's safety games.

use crate::common::{Folder, tools};

const INVERTER: &str = "aag 2 1 1 1 0\n2\n4 3\n4\ni0 bit\no0 line\nc\nmine\n";
const GAME: &str = "inputs = ['bit', 'other']\noutputs = ['line', 'copy']
[process.encoder]\nreads = ['bit']\nwrites = ['line']\ncircuit = 'encoder.aag'
[process.decoder]\nreads = ['line']\nwrites = ['copy']\nguarantees = ['G (bit <-> X[2] copy)']";
const DECODER: &str = "aag 2 1 1 1 0\n2\n4 3\n4\ni0 line\no0 copy\n";

fn with_encoder(encoder: &str) -> Folder {
    let folder = Folder::new();
    folder.write("game/game.toml", GAME);
    folder.write("game/encoder.aag", encoder);
    folder
}

#[test]
fn check_takes_a_given_process_from_the_game() {
    let folder = with_encoder(INVERTER);
    folder.write("out/decoder.aag", DECODER);
    folder.shell("inflow check game/game.toml out && inflow check game/game.toml out/decoder.aag").exits(0);
    folder.write("out/encoder.aag", INVERTER.replace("4 3", "4 2"));
    folder.write("out/decoder.aag", DECODER.replace("4 3", "4 2"));
    assert!(folder.shell("inflow check game/game.toml out").exits(1).stderr.contains("encoder.aag is ignored"));
}

#[test]
fn out_writes_a_given_process_but_never_over_its_file() {
    let folder = with_encoder(&INVERTER.replace("4 3", "4 2"));
    let before = folder.read("game/encoder.aag");
    folder
        .shell("inflow solve game/game.toml --out game --timeout 60 && inflow solve game/game.toml --out out")
        .exits(0);
    assert_eq!(folder.read("game/encoder.aag"), before);
    assert_eq!(folder.list("out"), ["decoder.aag", "encoder.aag", "system.aag"]);
    assert_eq!(folder.shell("inflow check game/game.toml out").exits(0).stderr, "");
}

#[test]
fn a_given_circuit_must_fit_its_process() {
    for (right, wrong, words) in [
        ("i0 bit", "i0 other", "reads `other`, which is not among"),
        ("o0 line", "o0 copy", "writes `copy`, which is not among"),
        ("o0 line", "o0 lime", "did you mean `line`?"),
        ("\n4\ni0", "\n2\ni0", "the game is Moore"),
        ("4 3", "4 3 4", "no reset value"),
        ("aag 2", "aag two", "encoder.aag"),
    ] {
        let ran = with_encoder(&INVERTER.replace(right, wrong)).inflow(&["solve", "game/game.toml"]);
        assert!(ran.stderr.contains("game.toml:6:12"), "{ran:?}");
        ran.refuses(words);
    }
}

#[test]
fn each_member_of_a_family_connects_the_circuit_to_its_own_elements() {
    let folder = Folder::new();
    folder.write("stage.aag", INVERTER);
    let game = "inputs = ['bit[3]']\noutputs = ['line[3]']
        [process.stage]\nfor = '0 <= i < 3'\nreads = ['bit[i]']\nwrites = ['line[i]']\ncircuit = 'stage.aag'
        guarantees = ['G (bit[i] ^ X line[i])']";
    folder.write("game.toml", game);
    folder.inflow(&["check", "game.toml", "."]).exits(0);
}

/// The error rises unless `controllable_g` repeats, a step later, the input `r<0>`.
const SAFETY: &str =
    "aag 6 2 1 1 3\n2\n4\n6 2\n13\n8 4 7\n10 5 6\n12 9 11\ni0 r<0>\ni1 controllable_g\nl0 seen\no0 bad\n";

#[test]
fn a_safety_game_is_solved_and_printed_in_the_competitions_form() {
    let folder = Folder::new();
    folder.write("game.aag", SAFETY);
    folder.write("lost.aag", SAFETY.replace("i1 controllable_g", "i1 g").replace("r<0>", "controllable_r"));
    folder.write("two.aag", "aag 1 1 0 2 0\n2\n2\n3\n");
    folder.shell("inflow solve game.aag --out out && inflow check game.aag out").exits(0);
    assert!(folder.read("out/main.aag").contains("\no0 controllable_g\n"));
    folder.inflow(&["solve", "lost.aag"]).exits(1);
    folder.inflow(&["solve", "two.aag"]).refuses("has one output");

    // With nothing left to control, the closed circuit is a game that is won just if it is safe.
    let closed = folder.shell("inflow solve - --print aag < game.aag | tail -n +2 | tee closed.aag").exits(0).stdout;
    assert!(closed.contains("\n8 4 7\n10 5 6\n12 9 11\n") && closed.contains("i0 r<0>\nl0 seen\no0 bad\n"), "{closed}");
    assert!(folder.inflow(&["solve", "closed.aag"]).exits(0).stderr.contains("no say"));
    if tools(&["yosys"]) {
        folder
            .shell("yosys -q -p 'read_aiger game.aag; write_aiger -symbols game.aig'; inflow solve game.aig")
            .exits(0);
    }
}
