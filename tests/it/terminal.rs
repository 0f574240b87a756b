//! Manners in a terminal and in a pipe, and the commands that describe the tool.

use crate::common::{Folder, HARD_GAME, source, tools};

#[test]
fn progress_and_colour_appear_only_on_a_terminal() {
    if !tools(&["script"]) {
        return;
    }
    let folder = Folder::new();
    folder.write("hard.toml", HARD_GAME);
    let on_terminal = |variables: &str, seconds: &str| {
        let command = format!("inflow solve hard.toml --timeout {seconds}");
        folder.shell(&format!("TERM=xterm {variables} script -qec '{command}' /dev/null")).exits(3).stdout
    };
    let shown = on_terminal("NO_COLOR=", "1.5");
    assert!(shown.contains(" MiB: ") && shown.contains("\x1b[33mUNKNOWN"), "{shown}");
    assert!(on_terminal("NO_COLOR=1", "0").starts_with("UNKNOWN"));
    let piped = folder.shell("inflow solve hard.toml --timeout 0.8").exits(3);
    assert!(piped.stderr.is_empty() && !piped.stdout.contains('\x1b'));
}

#[test]
#[cfg(unix)]
fn ctrl_c_ends_the_run_and_leaves_no_file() {
    let folder = Folder::new();
    folder.write("hard.toml", HARD_GAME);
    let script =
        "inflow solve hard.toml --timeout 60 --out out & until [ -d out ]; do sleep 0.05; done; kill -INT $!; wait $!";
    let ran = folder.shell(script).exits(130);
    assert_eq!((ran.stdout.as_str(), ran.stderr.as_str()), ("", "interrupted\n"));
    assert!(folder.list("out").is_empty());
}

#[test]
fn a_closed_pipe_is_no_error() {
    let script = "set -eo pipefail; inflow examples echo-mealy > game.toml; inflow solve game.toml --out out | true
        inflow simulate game.toml out --steps 100000 | head -c 4";
    let ran = Folder::new().shell(script).exits(0);
    assert_eq!((ran.stdout.as_str(), ran.stderr.as_str()), ("step", ""));
}

#[test]
fn every_command_has_examples_a_manual_page_and_completions() {
    let folder = Folder::new();
    let completions = folder.inflow(&["completions", "bash"]).exits(0).stdout;
    folder.write("completions.bash", &completions);
    folder.shell("source completions.bash && complete -p inflow").exits(0);
    let manual = std::fs::read_to_string(source("docs/cli.md")).unwrap();
    let overview = folder.inflow(&["--help"]).exits(0).stdout;
    for command in ["solve", "check", "explain", "simulate", "export", "profile", "examples"] {
        let help = folder.inflow(&[command, "--help"]).exits(0).stdout;
        assert!(overview.contains(help.lines().next().unwrap()), "{overview}");
        assert!(help.contains("Examples:") && help.contains(&format!("  inflow {command} ")), "{help}");
        assert!(folder.inflow(&["man", command]).exits(0).stdout.contains(&format!(".TH inflow-{command} 1")));
        assert!(completions.contains(command) && manual.contains(&format!("inflow {command}")));
    }
}

#[test]
fn the_bundled_games_are_those_of_the_repository() {
    let folder = Folder::new();
    let list = folder.inflow(&["examples"]).exits(0).stdout;
    let mut listed: Vec<&str> = list.lines().map(|line| line.split(' ').next().unwrap()).collect();
    listed.retain(|name| !name.contains('.'));
    let found = folder.run("find", &[source("games").to_str().unwrap(), "-name", "*.toml"]).exits(0).stdout;
    assert_eq!(listed.len(), found.lines().count());
    let text = std::fs::read_to_string(source("games/paper/send-all.toml")).unwrap();
    for name in ["send-all", "paper/send-all", "games/paper/send-all.toml"] {
        assert_eq!(folder.inflow(&["examples", name]).exits(0).stdout, text);
    }
    folder.inflow(&["examples", "all"]).refuses("no bundled game");
}
