//! The HTML report, as headless Chromium shows it.

use crate::common::{Folder, game, tools};

/// The page's elements after loading. It leaves a screenshot, and needs no network.
fn rendered(folder: &Folder) -> String {
    let script = r#"chromium --headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
        --disable-component-update --disable-sync $([ "$(id -u)" = 0 ] && echo --no-sandbox) --user-data-dir=profile \
        --screenshot=page.png --dump-dom "file://$PWD/report.html""#;
    let elements = folder.shell(script).exits(0).stdout;
    assert!(std::fs::read(folder.path("page.png")).unwrap().starts_with(b"\x89PNG"));
    for outside in ["<script", "<img", "<link", "href=", "url("] {
        assert!(!elements.contains(outside), "{outside} in {elements}");
    }
    elements
}

#[test]
fn a_design_is_shown_whole_and_users_text_stays_text() {
    if !tools(&["chromium"]) {
        return;
    }
    let (folder, name) = (Folder::new(), "<img src=x>&amp;.toml");
    folder.write(name, std::fs::read(game("paper/bit-transmission")).unwrap());
    folder.inflow(&["solve", name, "--engine", "flow", "--report", "report.html"]).exits(0);
    let page = rendered(&folder);
    assert!(page.contains("<h1>&lt;img src=x&gt;&amp;amp;.toml</h1>") && page.contains(">REALIZABLE</p>"), "{page}");
    assert!(page.contains("b learns about in from a: 2 classes") && page.contains("<td>verify</td>"), "{page}");
    assert_eq!(page.matches("<svg").count(), 4, "the architecture, a run and two machines");
}

#[test]
fn a_refutation_shows_its_traces() {
    if !tools(&["chromium"]) {
        return;
    }
    let folder = Folder::new();
    folder.inflow(&["solve", &game("facts/too-early"), "--report", "report.html"]).exits(1);
    let page = rendered(&folder);
    assert!(page.contains(">UNREALIZABLE</p>") && page.contains("<h3>Trace 2</h3>"), "{page}");
}

#[test]
fn signal_names_stay_text_in_the_pictures() {
    let folder = Folder::new();
    let hoa = "HOA: v1 States: 1 Start: 0 AP: 2 \"</text><b>\" \"x y\" controllable-AP: 1 Acceptance: 0 t
        --BODY-- State: 0 [0 & 1 | !0 & !1] 0 --END--";
    folder.write("game.hoa", hoa);
    folder.inflow(&["solve", "game.hoa", "--report", "report.html"]).exits(0);
    let page = folder.read("report.html");
    assert!(page.contains(">&lt;/text&gt;&lt;b&gt;</text>") && !page.contains("<b>"), "{page}");
}

#[test]
fn a_family_is_one_box_and_the_run_shows_it_at_work() {
    let folder = Folder::new();
    folder.inflow(&["solve", &game("networks/star-commit"), "-p", "k=20", "--report", "report.html"]).exits(0);
    let page = folder.read("report.html");
    assert_eq!(page.matches(">participant\u{a0}×\u{a0}20</text>").count(), 1, "{page}");
    assert_eq!(page.matches("<code>").count(), 1, "the family's guarantee is listed once");
    let is_flat = |line: &str| {
        let heights: Vec<_> = line.split([' ', '"']).filter_map(|point| Some(point.split_once(',')?.1)).collect();
        heights.iter().all(|height| *height == heights[0])
    };
    let run = page.split_once("An example run").unwrap().1;
    assert!(run.lines().any(|line| line.contains("class=\"output\"") && !is_flat(line)), "{run}");
}
