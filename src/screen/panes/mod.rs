//! Drawing: the bars, the borders, and in them each kind of pane.

mod bars;
mod console;
mod graph;
mod map;
mod overlays;
mod plots;
mod table;

use basement_session::Shell;
use basement_session::views::screen::{Table, View};
use ratatui::Frame;
use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Margin, Position, Rect, Size};
use ratatui::style::Style;
use ratatui::symbols::merge::MergeStrategy;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, BorderType, Paragraph, Widget, Wrap};

use super::layout::Pane;
use super::mouse::Target;
use super::screen::Screen;
use super::theme::{ACCENT, CAUTION, FAINT, STRONG, Theme};

pub use graph::GraphPane;
pub use map::MapPane;

/// What every pane draws with.
struct Canvas<'a> {
    buffer: &'a mut Buffer,
    view: View<'a>,
    theme: &'a mut Theme,
    targets: &'a mut Vec<(Rect, Target)>,
    /// Where the terminal's cursor is to be, if anywhere.
    cursor: Option<Position>,
}

/// One pane's share of the screen.
#[derive(Clone, Copy, Debug)]
struct Place {
    /// The room inside its border. It is never empty.
    area: Rect,
    has_focus: bool,
}

/// What a pane has to say in its upper border.
#[derive(Debug)]
struct Title {
    name: String,
    detail: Line<'static>,
}

impl Title {
    fn new(name: impl Into<String>, detail: impl Into<Line<'static>>) -> Title {
        Title {
            name: name.into(),
            detail: detail.into(),
        }
    }
}

impl Screen {
    /// Draws the whole frame, and notes what can be clicked in it.
    pub fn draw(&mut self, shell: &Shell<'_>, frame: &mut Frame<'_>) {
        let [header, body, timeline, hints] = Layout::vertical([
            Constraint::Length(1),
            Constraint::Fill(1),
            Constraint::Length(1),
            Constraint::Length(1),
        ])
        .areas(frame.area());
        (self.whole, self.body, self.is_stale) = (frame.area(), body, false);
        // Inside the border and its padding, above the line that is typed.
        let inside = padded(self.whole.inner(Margin::new(1, 1)));
        self.console.transcript.room = Size::new(inside.width, inside.height.saturating_sub(1));
        self.refresh(shell);
        self.targets.clear();
        let hint_list = self.hints(shell);

        let mut canvas = Canvas {
            buffer: frame.buffer_mut(),
            view: self.selection.view(shell, self.drive.baseline.as_ref()),
            theme: &mut self.theme,
            targets: &mut self.targets,
            cursor: None,
        };
        canvas.borders(&self.places, self.focus);
        for &(pane, outline) in &self.places {
            let place = Place {
                area: outline.inner(Margin::new(1, 1)),
                has_focus: pane == self.focus,
            };
            if place.area.is_empty() {
                continue;
            }
            let title = match pane {
                Pane::Table(table) => {
                    canvas.table(place, table, self.listings.entry(table).or_default())
                }
                Pane::Graph => {
                    let edges = self.listings.entry(Table::Transitions).or_default();
                    self.graph.draw(&mut canvas, place, edges)
                }
                Pane::Map => self.map.draw(&mut canvas, place, self.drive.busy_slices),
                Pane::Population => canvas.population(place, &self.drive.trend),
                Pane::Load => canvas.load(place, &self.drive.trend),
                Pane::Console => canvas.console(place, shell, &mut self.console),
            };
            canvas.title(place, title);
        }
        if self.places != [(Pane::Console, self.whole)] {
            canvas.header(header, self.page, self.is_zoomed);
            match self.refusal {
                Some(why) => drop(canvas.write(timeline, Span::styled(format!(" {why}"), CAUTION))),
                None => canvas.timeline(timeline, &self.drive.trend),
            }
            canvas.hints(hints, hint_list);
        } else if !self.console.feeds_program(shell) {
            canvas.exit_hint(hints);
        }
        if let Some(overlay) = &mut self.overlay {
            canvas.overlay(overlay, body, hints, &self.listings);
        }
        if let Some(cursor) = canvas.cursor {
            frame.set_cursor_position(cursor);
        }
        self.theme.finish(frame.buffer_mut());
    }
}

impl Canvas<'_> {
    fn borders(&mut self, places: &[(Pane, Rect)], focus: Pane) {
        let focused = places.iter().filter(|(pane, _)| *pane == focus);
        let plain = places.iter().map(|place| (place, BorderType::Plain, FAINT));
        let thick = focused.map(|place| (place, BorderType::Thick, ACCENT.not_dim().not_bold()));
        for ((_, outline), kind, style) in plain.chain(thick) {
            let border = Block::bordered().border_type(kind).border_style(style);
            border
                .merge_borders(MergeStrategy::Fuzzy)
                .render(*outline, self.buffer);
        }
    }

    fn title(&mut self, Place { area, has_focus }: Place, title: Title) {
        let style = if has_focus { ACCENT } else { STRONG };
        let mut line = Line::from(Span::styled(format!(" {} ", title.name), style));
        if title.detail.width() > 0 {
            line.extend(title.detail.spans);
            line.push_span(" ");
        }
        let width = line.width().min(area.width.into()) as u16;
        let room = Rect::new(area.x, area.y - 1, width, 1);
        self.buffer.set_style(room, Style::reset());
        line.render(room, self.buffer);
    }

    /// Writes from the left of an area, as far as it reaches, and returns the part used.
    fn write<'t>(&mut self, area: Rect, text: impl Into<Line<'t>>) -> Rect {
        let line = text.into();
        let used = Rect {
            width: line.width().min(area.width.into()) as u16,
            height: area.height.min(1),
            ..area
        };
        line.render(used, self.buffer);
        used
    }

    /// Says why a pane is empty.
    fn remark(&mut self, area: Rect, text: &str) {
        let text = Paragraph::new(text).style(FAINT).wrap(Wrap { trim: true });
        text.render(padded(area), self.buffer);
    }

    /// Marks on the right border which part of a long list is in view.
    fn scroll_bar(&mut self, area: Rect, top: usize, length: usize) {
        let height = usize::from(area.height);
        if length <= height || height == 0 {
            return;
        }
        let size = (height * height / length).max(1);
        let start = (top * (height - size)).div_ceil(length - height);
        for row in area.rows().skip(start).take(size) {
            if let Some(cell) = self.buffer.cell_mut((area.right(), row.y)) {
                cell.set_char('▌');
            }
        }
    }

    /// The selected process, as in `walker 7`.
    fn who(&mut self) -> Span<'static> {
        match self.view.class() {
            Some(class) => {
                let (_, style) = self.theme.class(&class);
                Span::styled(format!("{class} {}", self.view.pid), style)
            }
            None => Span::raw("the prompt"),
        }
    }
}

fn padded(area: Rect) -> Rect {
    area.inner(Margin::new(1, 0))
}

/// What is left of an area to the right of a part of it.
fn after(area: Rect, part: Rect) -> Rect {
    Rect {
        x: part.right(),
        width: area.right().saturating_sub(part.right()),
        ..area
    }
}

/// A number with its thousands set apart.
fn grouped(number: u64) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

/// A number in at most four characters, rounded down.
fn short(number: u64) -> String {
    let thousands = number.max(1).ilog10() / 3;
    let unit = ["", "k", "M", "G", "T", "P", "E"][thousands as usize];
    format!("{}{unit}", number / 1000_u64.pow(thousands))
}
