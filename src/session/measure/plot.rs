//! A series as an SVG picture: one small chart for each quantity, over one time axis.

use plotters::coord::Shift;
use plotters::prelude::*;

use super::series::Sample;

const SIZE: (u32, u32) = (960, 780);
const FONT: &str = "sans-serif";
/// A blue and an orange that colour-blind readers can tell apart.
const COLOURS: [RGBColor; 2] = [RGBColor(0, 114, 178), RGBColor(230, 140, 0)];

type Curve = (&'static str, fn(&Sample) -> f64);

const CHARTS: [(&str, &[Curve]); 6] = [
    (
        "Population",
        &[
            ("alive", |at| at.totals.agents as f64),
            ("ever created", |at| at.totals.born as f64),
        ],
    ),
    (
        "VM load (busy VMs on an active node)",
        &[
            ("mean", |at| at.mean_load),
            ("highest", |at| at.highest_load),
        ],
    ),
    (
        "Agents on an active node",
        &[
            ("mean", |at| {
                at.totals.agents as f64 / at.active_nodes.max(1) as f64
            }),
            ("most", |at| at.most_agents as f64),
        ],
    ),
    (
        "Instructions so far",
        &[("", |at| at.totals.instructions as f64)],
    ),
    (
        "Migrations so far",
        &[("", |at| at.totals.migrations as f64)],
    ),
    ("Tuples", &[("", |at| at.totals.tuples as f64)]),
];

type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

pub fn plot(samples: &[Sample]) -> std::io::Result<String> {
    let mut svg = String::new();
    draw(
        SVGBackend::with_string(&mut svg, SIZE).into_drawing_area(),
        samples,
    )
    .map_err(std::io::Error::other)?;
    Ok(svg)
}

fn draw(page: DrawingArea<SVGBackend<'_>, Shift>, samples: &[Sample]) -> Drawn {
    page.fill(&WHITE)?;
    for (area, (title, curves)) in page.split_evenly((3, 2)).iter().zip(CHARTS) {
        chart(area, title, curves, samples)?;
    }
    page.present()
}

fn chart(
    area: &DrawingArea<SVGBackend<'_>, Shift>,
    title: &str,
    curves: &[Curve],
    samples: &[Sample],
) -> Drawn {
    let first = samples.first().map_or(0, |sample| sample.tick);
    let last = samples
        .last()
        .map_or(0, |sample| sample.tick)
        .max(first + 1);
    let values = curves
        .iter()
        .flat_map(|(_, value)| samples.iter().map(value));
    // A legend needs room above the curves.
    let headroom = if curves.len() > 1 { 1.45 } else { 1.05 };
    let mut chart = ChartBuilder::on(area)
        .caption(title, (FONT, 18))
        .margin(12)
        .margin_right(24)
        .x_label_area_size(38)
        .y_label_area_size(64)
        .build_cartesian_2d(
            first as f64..last as f64,
            0.0..values.fold(1.0, f64::max) * headroom,
        )?;
    chart
        .configure_mesh()
        .x_labels(6)
        .y_labels(5)
        .light_line_style(TRANSPARENT)
        .x_label_formatter(&|tick| format!("{tick:.0}"))
        .y_label_formatter(&|value| ((value * 100.0).round() / 100.0).to_string())
        .label_style((FONT, 14))
        .x_desc("tick")
        .draw()?;
    for (&(name, value), colour) in curves.iter().zip(COLOURS) {
        let (points, pen) = (
            samples.iter().map(|at| (at.tick as f64, value(at))),
            colour.stroke_width(2),
        );
        let line = chart.draw_series(LineSeries::new(points, pen))?;
        line.label(name)
            .legend(move |(x, y)| PathElement::new([(x, y), (x + 18, y)], pen));
    }
    if curves.len() > 1 {
        let mut legend = chart.configure_series_labels();
        legend
            .position(SeriesLabelPosition::UpperRight)
            .label_font((FONT, 14))
            .background_style(WHITE.mix(0.8))
            .draw()?;
    }
    Ok(())
}
