//! Running out of time or memory ends in UNKNOWN, wherever it happens.

use std::process::{Command, Stdio};

use crate::common::{BINARY, Folder, HARD_GAME, Ran};

fn with_hard_game() -> Folder {
    let folder = Folder::new();
    folder.write("hard.toml", HARD_GAME);
    folder
}

#[track_caller]
fn assert_unknown(ran: Ran, reason: &str) {
    let stdout = ran.exits(3).stdout;
    let lines: Vec<&str> = stdout.lines().collect();
    assert!(lines[0] == "UNKNOWN" && lines[1].contains(reason), "{stdout}");
}

#[test]
fn a_timeout_stops_bdds_and_the_sat_solver() {
    let folder = with_hard_game();
    assert_unknown(folder.shell("inflow solve hard.toml --timeout 0.3 --out out --trace t.json"), "out of time");
    assert!(folder.list("out").is_empty() && folder.read("t.json").contains("\"read\""));
    assert_unknown(
        folder.shell("inflow examples send-all | inflow solve - -p n=5 --engine bounded --timeout 0.3"),
        "out of time",
    );
}

#[test]
fn a_timeout_stops_a_job_that_never_looks_at_the_clock() {
    let mut command = Command::new(BINARY);
    command.args(["solve", "-", "--timeout", "0.1", "--json"]).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let _never_closed = child.stdin.take();
    let output = child.wait_with_output().unwrap();
    let summary: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!((output.status.code(), summary["reason"].as_str()), (Some(3), Some("out of time")));
}

#[test]
fn the_memory_cap_holds() {
    let summary = with_hard_game().shell("inflow solve hard.toml --memory 24M --json").exits(3).json();
    assert_eq!(summary["reason"], "out of memory");
}

#[test]
#[cfg(target_os = "linux")]
fn a_limit_on_address_space_leaves_room_for_small_games_only() {
    let folder = with_hard_game();
    assert_unknown(folder.shell("ulimit -v 60000; inflow solve hard.toml"), "out of memory");
    folder.shell("ulimit -v 200000; inflow examples bit-transmission | inflow solve -").exits(0);
}

#[test]
#[cfg(target_os = "linux")]
fn an_allocation_that_fails_is_no_abort() {
    let folder = with_hard_game();
    folder.write("main.aag", "");
    std::fs::File::options().write(true).open(folder.path("main.aag")).unwrap().set_len(1 << 30).unwrap();
    // The first is answered by the watchdog, and the second, which has none, by the allocator itself.
    assert_unknown(folder.shell("ulimit -v 300000; inflow check hard.toml ."), "out of memory");
    assert_unknown(folder.shell("ulimit -v 300000; inflow simulate hard.toml ."), "out of memory");
}
