//! Inline SVG for the report. Graphviz may be absent, so the layouts are simple ones of our own.

use std::collections::BTreeMap;
use std::f64::consts::{PI, TAU};

use super::families::Family;
use super::markup::escaped;
use crate::export::architecture::Link;
use crate::simulation::Trace;
use crate::spec::Spec;

/// Of the monospaced font.
const CHARACTER: f64 = 7.9;
const LINE: f64 = 17.0;

type Point = (f64, f64);

fn width(text: &str) -> f64 {
    text.chars().count() as f64 * CHARACTER
}

fn widest<'a>(lines: impl IntoIterator<Item = &'a str>) -> f64 {
    lines.into_iter().map(width).fold(0.0, f64::max)
}

fn moved((x, y): Point, angle: f64, distance: f64) -> Point {
    (x + distance * angle.cos(), y + distance * angle.sin())
}

/// Shapes, under labels, in a frame that grows to hold them.
#[derive(Default)]
struct Canvas {
    shapes: String,
    labels: String,
    least: Point,
    most: Point,
}

impl Canvas {
    fn include(&mut self, (x, y): Point, (reach_x, reach_y): Point) {
        self.least = (self.least.0.min(x - reach_x), self.least.1.min(y - reach_y));
        self.most = (self.most.0.max(x + reach_x), self.most.1.max(y + reach_y));
    }

    fn text(&mut self, at: Point, class: &str, text: &str) {
        self.include(at, (width(text) / 2.0, LINE / 2.0));
        self.labels +=
            &format!("<text x=\"{:.0}\" y=\"{:.0}\" class=\"{class}\">{}</text>\n", at.0, at.1, escaped(text));
    }

    fn rectangle(&mut self, centre: Point, (w, h): Point, class: &str) {
        self.include(centre, (w / 2.0, h / 2.0));
        let (x, y) = (centre.0 - w / 2.0, centre.1 - h / 2.0);
        self.shapes += &format!(
            "<rect x=\"{x:.0}\" y=\"{y:.0}\" width=\"{w:.0}\" height=\"{h:.0}\" rx=\"8\" class=\"{class}\"/>\n"
        );
    }

    /// `kind` is the SVG command for the points after the first.
    fn path(&mut self, kind: char, points: &[Point], class: &str) {
        points.iter().for_each(|point| self.include(*point, (0.0, 0.0)));
        let points: Vec<String> = points.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
        self.shapes += &format!("<path d=\"M{} {kind}{}\" class=\"{class}\"/>\n", points[0], points[1..].join(" "));
    }

    fn arrow(&mut self, kind: char, points: &[Point], class: &str) {
        self.path(kind, points, class);
        let (before, tip) = (points[points.len() - 2], points[points.len() - 1]);
        let back = (before.1 - tip.1).atan2(before.0 - tip.0);
        self.path('L', &[tip, moved(tip, back - 0.4, 11.0), moved(tip, back + 0.4, 11.0)], "head");
    }

    fn finish(self) -> String {
        let (x, y) = (self.least.0 - 4.0, self.least.1 - 4.0);
        let (w, h) = (self.most.0 + 4.0 - x, self.most.1 + 4.0 - y);
        format!(
            "<svg width=\"{w:.0}\" height=\"{h:.0}\" viewBox=\"{x:.0} {y:.0} {w:.0} {h:.0}\">\n{}{}</svg>\n",
            self.shapes, self.labels
        )
    }
}

/// A picture that is wider than the page scrolls.
pub fn framed(svg: &str) -> String {
    format!("<div class=\"picture\">{svg}</div>\n")
}

/// A column for the environment and for each family, and a row for each link, so that no labels collide.
pub fn architecture(families: &[Family], links: &[Link]) -> String {
    let names: Vec<&str> = ["environment"].into_iter().chain(families.iter().map(|it| it.name.as_str())).collect();
    let column = |end: Option<usize>| end.map_or(0, |process| process + 1);
    let mut gaps: Vec<f64> = names.windows(2).map(|pair| widest(pair.iter().copied()) + 50.0).collect();
    gaps.push(0.0);
    // A link within a family takes the gap to its right.
    let span = |link: &Link| {
        let left = column(link.from.min(link.to));
        (left, column(link.from.max(link.to)).max(left + 1))
    };
    for link in links {
        let (left, right) = span(link);
        let share = (widest(link.label.iter().map(String::as_str)) + 30.0) / (right - left) as f64;
        gaps[left..right].iter_mut().for_each(|gap| *gap = gap.max(share));
    }
    let x = |column: usize| gaps[..column].iter().sum::<f64>();
    let mut canvas = Canvas::default();
    let bottom = 40.0 + links.iter().map(|link| (link.label.len() + 1) as f64 * LINE).sum::<f64>();
    for (column, name) in names.iter().enumerate() {
        canvas.path('L', &[(x(column), 16.0), (x(column), bottom)], "rule");
        let sheets = column.checked_sub(1).map_or(0, |family| families[family].members.len().min(3));
        for offset in (0..sheets).rev().map(|sheet| 4.0 * sheet as f64) {
            canvas.rectangle((x(column) + offset, -offset), (width(name) + 28.0, 32.0), "");
        }
        canvas.text((x(column), 0.0), "", name);
    }
    let mut y = 36.0;
    for link in links {
        let (from, to) = (x(column(link.from)), x(column(link.to)));
        let (left, right) = span(link);
        for line in &link.label {
            canvas.text(((x(left) + x(right)) / 2.0, y), "halo", line);
            y += LINE;
        }
        let class = if link.from.is_none() { "input" } else { link.to.map_or("output", |_| "wire") };
        let turn = x(right) - 15.0;
        match link.from == link.to {
            true => canvas.arrow('L', &[(from, y - 5.0), (turn, y - 5.0), (turn, y + 3.0), (to, y + 3.0)], class),
            false => canvas.arrow('L', &[(from, y - 3.0), (to, y - 3.0)], class),
        }
        y += LINE;
    }
    canvas.finish()
}

/// `steps` ascend. Where some are skipped, the picture has a gap.
pub fn waveform(spec: &Spec, trace: &Trace, steps: &[usize]) -> String {
    const STEP: f64 = 32.0;
    const ROW: f64 = 26.0;
    let mut canvas = Canvas::default();
    let x = |column: usize| column as f64 * STEP;
    let bottom = trace.signals.len() as f64 * ROW + 14.0;
    if let Some(start) = trace.loop_start {
        let end = steps.len();
        canvas.rectangle((x(start + end) / 2.0, bottom / 2.0 - 5.0), (x(end - start), bottom + 10.0), "loop");
    }
    let mut columns = 0..;
    let mut stretches: Vec<Vec<(usize, usize)>> = Vec::new();
    for stretch in steps.chunk_by(|step, next| step + 1 == *next) {
        if !stretches.is_empty() {
            columns.next().inspect(|gap| canvas.text((x(*gap) + STEP / 2.0, 0.0), "", "…"));
        }
        stretches.push(stretch.iter().copied().zip(&mut columns).collect());
    }
    for &(step, column) in stretches.iter().flatten() {
        canvas.text((x(column) + STEP / 2.0, 0.0), "", &step.to_string());
        canvas.path('L', &[(x(column), -10.0), (x(column), bottom)], "rule");
    }
    for (row, &signal) in trace.signals.iter().enumerate() {
        let (y, name) = ((row + 1) as f64 * ROW, spec.name(signal));
        let level = |&(step, column): &(usize, usize)| {
            [column, column + 1].map(|column| (x(column), if trace.value(step, signal) { y - 8.0 } else { y + 8.0 }))
        };
        let is_wire = spec.processes.iter().any(|process| process.reads.contains(&signal));
        let class = spec.writer(signal).map_or("input", |_| if is_wire { "wire" } else { "output" });
        canvas.text((-10.0 - width(name) / 2.0, y), "", name);
        for stretch in &stretches {
            canvas.path('L', &stretch.iter().flat_map(level).collect::<Vec<_>>(), class);
        }
    }
    canvas.finish()
}

/// States on a circle. Edges bend to their left, so that opposite ones part, and loops point outwards.
pub fn machine(states: &[String], edges: &[(usize, usize, String)]) -> String {
    let half = |state: usize| (width(&states[state]) / 2.0 + 14.0, 16.0);
    let room = widest(states.iter().chain(edges.iter().map(|(.., label)| label)).map(String::as_str)).min(240.0);
    let radius = if states.len() == 1 { 0.0 } else { (room + 110.0) / 2.0 / (PI / states.len() as f64).sin() };
    let angle = |state: usize| PI + TAU * state as f64 / states.len() as f64;
    let centre = |state: usize| moved((0.0, 0.0), angle(state), radius);
    let to_border = |(w, h): Point, angle: f64| (w / angle.cos().abs()).min(h / angle.sin().abs());
    let border = |state: usize, angle: f64| moved(centre(state), angle, to_border(half(state), angle));

    let mut canvas = Canvas::default();
    let entry = border(0, -PI / 2.0);
    canvas.arrow('L', &[moved(entry, -PI * 0.7, 30.0), entry], "");
    let mut parallel: BTreeMap<(usize, usize), Vec<&str>> = BTreeMap::new();
    edges.iter().for_each(|(from, to, label)| parallel.entry((*from, *to)).or_default().push(label));
    for ((from, to), lines) in parallel {
        let (a, b) = (centre(from), centre(to));
        let (apex, outwards, gap) = if from == to {
            let reach = to_border(half(from), angle(from)) + 40.0;
            let [start, end] = [-0.4, 0.4].map(|turn| border(from, angle(from) + turn));
            let [first, second] = [-0.5, 0.5].map(|turn| moved(a, angle(from) + turn, reach + 12.0));
            canvas.arrow('C', &[start, first, second, end], "");
            (moved(a, angle(from), reach - 8.0), angle(from), 4.0)
        } else {
            let (ahead, length) = ((b.1 - a.1).atan2(b.0 - a.0), (b.1 - a.1).hypot(b.0 - a.0));
            let (start, end) = (border(from, ahead - 0.25), border(to, ahead + PI + 0.25));
            canvas.arrow('Q', &[start, moved(a, ahead - 0.25, length / 2.0), end], "");
            // Edges that cross do so near their middles, so there a label would belong to both.
            let along = if states.len() > 3 { 0.33 } else { 0.5 };
            (moved(moved(a, ahead, length * along), ahead - PI / 2.0, length * 0.06), ahead - PI / 2.0, 6.0)
        };
        let size = (widest(lines.iter().copied()) / 2.0, lines.len() as f64 * LINE / 2.0);
        let (x, y) = moved(apex, outwards, gap + to_border(size, outwards));
        for (index, line) in lines.iter().enumerate() {
            canvas.text((x, y - size.1 + (index as f64 + 0.5) * LINE), "halo", line);
        }
    }
    for (state, label) in states.iter().enumerate() {
        canvas.rectangle(centre(state), (2.0 * half(state).0, 2.0 * half(state).1), "");
        canvas.text(centre(state), "", label);
    }
    canvas.finish()
}
