//! Population and VM load over the span of the timeline.

use basement_session::views::screen::{Sample, Trend};
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::symbols::Marker;
use ratatui::text::Span;
use ratatui::widgets::{Axis, Chart, Dataset, GraphType, Widget};

use super::{Canvas, Place, Title, after, grouped, short};
use crate::theme::{FAINT, LOAD, POPULATION};

/// The columns of the scale on the left.
const SCALE: u16 = 5;

impl Canvas<'_> {
    pub(super) fn population(&mut self, place: Place, trend: &Trend) -> Title {
        let samples = trend.samples().iter();
        let points: Vec<_> = samples
            .map(|it| (it.tick as f64, it.agents as f64))
            .collect();
        self.plot(place.area, trend, &points, POPULATION);
        let agents = grouped(self.view.status().agents);
        Title::new("Population", Span::styled(agents, POPULATION))
    }

    /// How many VMs were busy, on average, between each sample and the next.
    pub(super) fn load(&mut self, place: Place, trend: &Trend) -> Title {
        let load = |[earlier, later]: &[Sample; 2]| {
            let busy = later.busy.saturating_sub(earlier.busy);
            (
                later.tick as f64,
                busy as f64 / (later.tick - earlier.tick) as f64,
            )
        };
        let points: Vec<_> = trend.samples().array_windows().map(load).collect();
        self.plot(place.area, trend, &points, LOAD);
        let latest = points.last().filter(|_| !self.view.status().at_rest);
        let busy = format!("{:.1} busy", latest.map_or(0.0, |&(_, load)| load));
        Title::new("VM load", Span::styled(busy, LOAD))
    }

    fn plot(&mut self, area: Rect, trend: &Trend, points: &[(f64, f64)], style: Style) {
        if points.len() < 2 {
            return self.remark(area, "Drawn as the world runs.");
        }
        let (top, label) = match points.iter().map(|&(_, y)| y).fold(0.0, f64::max) {
            ..=0.01 => (0.01, "0.01".to_owned()),
            ..=0.1 => (0.1, "0.1".to_owned()),
            peak => (peak.ceil(), short(peak.ceil() as u64)),
        };
        for (y, label) in [(area.bottom() - 1, "0"), (area.y, &label)] {
            self.write(
                Rect { y, ..area },
                Span::styled(format!("{label:>4}"), FAINT),
            );
        }
        let (start, end) = trend.span().into_inner();
        let line = Dataset::default().data(points).style(style);
        let line = line.marker(Marker::Braille).graph_type(GraphType::Line);
        Chart::new(vec![line])
            .x_axis(Axis::default().bounds([start as f64, end as f64]))
            .y_axis(Axis::default().bounds([0.0, top]))
            .render(
                after(
                    area,
                    Rect {
                        width: SCALE,
                        ..area
                    },
                ),
                self.buffer,
            );
    }
}
