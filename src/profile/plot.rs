//! Times as curves in SVG.

use plotters::coord::ranged1d::{AsRangedCoord, ValueFormatter};
use plotters::prelude::*;

/// Okabe and Ito's colours, which the colour-blind can tell apart.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
];

#[derive(Clone)]
pub struct Curve {
    pub label: String,
    /// Each with its seconds.
    pub solved: Vec<(f64, f64)>,
    /// Drawn as crosses.
    pub unsolved: Vec<(f64, f64)>,
}

/// Time against a parameter, both logarithmic.
pub fn scaling(parameter: &str, curves: &[Curve]) -> Result<String, String> {
    let (low, high) = extent(points(curves).map(|(x, _)| x));
    draw((low / 1.2..high * 1.2).log_scale().base(2.0), parameter, curves)
}

/// The time of the k-th fastest solved run against k.
pub fn cactus(curves: &[Curve]) -> Result<String, String> {
    let (_, high) = extent(points(curves).map(|(x, _)| x));
    draw(0.0..(high * 1.03).max(10.0), "runs solved", curves)
}

fn points(curves: &[Curve]) -> impl Iterator<Item = (f64, f64)> {
    curves.iter().flat_map(|curve| shown(&curve.solved).chain(shown(&curve.unsolved)))
}

/// A logarithmic axis has no place for the others.
fn shown(points: &[(f64, f64)]) -> impl Iterator<Item = (f64, f64)> {
    points.iter().copied().filter(|(x, y)| *x > 0.0 && *y > 0.0)
}

fn extent(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((1.0, 1.0))
}

fn draw<X>(axis: X, title: &str, curves: &[Curve]) -> Result<String, String>
where
    X: AsRangedCoord<Value = f64, CoordDescType: ValueFormatter<f64>>,
{
    let (low, high) = extent(points(curves).map(|(_, seconds)| seconds));
    let seconds = (10f64.powf(low.log10().floor()) / 1.1..10f64.powf(high.log10().ceil()) * 1.1).log_scale();
    let number = |value: &f64| ((value * 1e9).round() / 1e9).to_string();
    let font = ("sans-serif", 17);
    let mut svg = String::new();
    let paint = || -> Result<(), DrawingAreaErrorKind<std::io::Error>> {
        let area = SVGBackend::with_string(&mut svg, (800, 500)).into_drawing_area();
        area.fill(&WHITE)?;
        let mut frame = ChartBuilder::on(&area);
        let mut chart =
            frame.margin(20).x_label_area_size(45).y_label_area_size(70).build_cartesian_2d(axis, seconds)?;
        let mut mesh = chart.configure_mesh();
        mesh.x_desc(title).y_desc("seconds").label_style(font).x_label_formatter(&number).y_label_formatter(&number);
        mesh.x_labels(12).light_line_style(TRANSPARENT).bold_line_style(BLACK.mix(0.12)).draw()?;
        for (curve, colour) in curves.iter().zip(COLOURS.into_iter().cycle()) {
            let pen = colour.filled().stroke_width(2);
            let line = chart.draw_series(LineSeries::new(shown(&curve.solved), pen).point_size(2))?;
            line.label(&curve.label).legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], pen));
            chart.draw_series(shown(&curve.unsolved).map(|point| Cross::new(point, 4, pen)))?;
        }
        let mut legend = chart.configure_series_labels();
        legend.position(SeriesLabelPosition::LowerRight).label_font(font).background_style(WHITE.mix(0.8)).draw()?;
        area.present()
    };
    paint().map_err(|error| format!("cannot draw the plot: {error}"))?;
    Ok(svg)
}
