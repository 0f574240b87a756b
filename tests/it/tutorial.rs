//! The tutorial's commands run, and print what it shows.

use crate::common::{Folder, source, tools};

#[test]
fn the_tutorial_is_true() {
    if !tools(&["dot", "iverilog", "yosys"]) {
        return;
    }
    let (folder, tutorial) = (Folder::new(), std::fs::read_to_string(source("docs/tutorial.md")).unwrap());
    let (mut printed, mut compared) = (String::new(), 0);
    for (language, block) in tutorial.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n')) {
        if language == "sh" {
            // Only a block's last command may fail, and then a comment says so.
            let status = block.split_once("# exits with ").map_or(0, |(_, status)| status.trim().parse().unwrap());
            printed = folder.shell(&format!("set -e\n{block}")).exits(status).stdout;
        } else {
            let shown = block.strip_suffix("...\n").unwrap_or(block);
            assert!(printed.starts_with(shown), "the tutorial shows\n{shown}\nbut the command printed\n{printed}");
            compared += 1;
        }
    }
    assert!(compared >= 5);
}
