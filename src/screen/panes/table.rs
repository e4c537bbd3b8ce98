//! A table or a text, with its headings, cursor, marks and scroll bar.

use basement_session::views::screen::{Field, Row, TUPLES_LISTED, Table, TokenKind, Tone};
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Paragraph, Widget, Wrap};
use strum::VariantArray;
use unicode_width::UnicodeWidthStr;

use super::{Canvas, Place, Title, after, grouped, padded};
use crate::listing::Listing;
use crate::mouse::Target;
use crate::theme::{self, ACCENT, ALARM, CURSOR, FAINT, LIT, PLAIN, STRONG};

/// The column for the marks of the current row and of breakpoints.
const GUTTER: u16 = 1;

/// A field that is wider than this does not widen its column. It shifts the rest of its row.
const WIDEST_COLUMN: usize = 32;

/// The limit of scrolling sideways, since ratatui counts columns in 16 bits.
const FURTHEST_SCROLL: usize = 30_000;

impl Canvas<'_> {
    pub(super) fn table(&mut self, place: Place, table: Table, listing: &mut Listing) -> Title {
        match table {
            Table::Why => self.sentences(place.area, listing),
            Table::Processes
            | Table::Queues
            | Table::Tuples
            | Table::Waiters
            | Table::Stacks
            | Table::Lut
            | Table::Variables
            | Table::Source
            | Table::Frame
            | Table::Boot
            | Table::Transitions
            | Table::Callers
            | Table::Panel(_) => self.rows(place, table, listing),
        }
        let mut title = self.title_of(table, listing);
        let (filter, listed) = (&listing.query.filter, listing.unfiltered_len());
        if !filter.is_empty() {
            let (kept, listed) = (grouped(listing.len() as u64), grouped(listed as u64));
            title.detail = Span::styled(format!("/{filter}: {kept} of {listed}"), ACCENT).into();
        }
        if listing.is_answering() {
            title.detail = Span::styled("reading…", ACCENT).into();
        }
        title
    }

    fn rows(&mut self, place: Place, table: Table, listing: &mut Listing) {
        let headings = table.headings();
        let heading_rows = u16::from(!headings.is_empty() && place.area.height > 1);
        let body = Rect {
            y: place.area.y + heading_rows,
            height: place.area.height - heading_rows,
            ..place.area
        };
        let window = listing.window(body.height.into());
        let rows: Vec<_> = window
            .clone()
            .map(|at| listing.row(&self.view, at))
            .collect();
        fit_columns(listing, headings, &rows, body.width);
        reveal_next_word(listing, &rows, body.width);

        if heading_rows > 0 {
            self.headings(place.area, table, listing);
        }
        match (listing.len(), listing.unfiltered_len()) {
            (0, 0) => self.remark(body, empty_text(table)),
            (0, _) => self.remark(body, "No row passes the filter."),
            _ => self.scroll_bar(body, window.start, listing.len()),
        }
        for ((at, row), area) in window.zip(rows).zip(body.rows()) {
            let Some(mut row) = row else { continue };
            if table == Table::Processes && row.id == self.view.pid.0 {
                row.lit = true;
                self.buffer.set_style(area, STRONG);
            }
            self.row(
                area,
                &row,
                listing,
                place.has_focus && at == listing.cursor(),
            );
            self.targets.push((area, Target::Row(table, at)));
        }
    }

    fn headings(&mut self, area: Rect, table: Table, listing: &Listing) {
        let (query, mut cells) = (&listing.query, Vec::new());
        let (mut start, fixed) = (0_u16, fixed_width(listing));
        for (column, (heading, width)) in table.headings().iter().zip(&listing.widths).enumerate() {
            let (mark, style) = match (query.column == Some(column), query.descending) {
                (false, _) => ("", FAINT),
                (true, false) => ("↑", ACCENT),
                (true, true) => ("↓", ACCENT),
            };
            let text = format!("{:1$}", format!("{heading}{mark}"), width + 1);
            cells.push(vec![Span::styled(text, style)]);
            let end = start + *width as u16 + 1;
            let [left, right] =
                [start, end].map(|x| x.saturating_sub(listing.left).max(x.min(fixed)));
            let spot = Rect::new(area.x + GUTTER + left, area.y, right - left, 1);
            self.targets
                .push((spot.intersection(area), Target::Heading(table, column)));
            start = end;
        }
        self.cells(Rect { height: 1, ..area }, cells, listing);
    }

    fn row(&mut self, area: Rect, row: &Row, listing: &Listing, has_cursor: bool) {
        let mut cells = Vec::new();
        for (field, width) in row.fields.iter().zip(&listing.widths) {
            let pieces = field.pieces.iter().map(|(text, tone)| {
                let is_changed = field.changed && !text.trim().is_empty();
                Span::styled(text.as_str(), self.style_of(tone, is_changed, has_cursor))
            });
            let gap = " ".repeat(width.saturating_sub(width_of(field)) + 1);
            cells.push(pieces.chain([Span::raw(gap)]).collect());
        }
        if has_cursor {
            self.buffer.set_style(area, CURSOR);
        }
        let mark = match (row.lit, row.has_breakpoint) {
            (true, true) => Span::styled("►", ALARM),
            (true, false) => Span::styled("►", LIT),
            (false, true) => Span::styled("●", ALARM),
            (false, false) => Span::raw(" "),
        };
        self.write(area, mark.patch_style(PLAIN.not_reversed()));
        self.cells(area, cells, listing);
    }

    fn style_of(&mut self, tone: &Tone, is_changed: bool, has_cursor: bool) -> Style {
        match tone {
            // The colour of a token tells its kind, and has to stay.
            Tone::Token(_) if is_changed && !has_cursor => self.theme.tone(tone).underlined(),
            _ if is_changed => self.theme.changed().not_reversed(),
            Tone::Next if has_cursor => self.theme.next().not_reversed(),
            _ if has_cursor => PLAIN,
            _ => self.theme.tone(tone),
        }
    }

    /// Writes a row, scrolled sideways, and marks it if it goes on beyond the pane.
    fn cells(&mut self, area: Rect, cells: Vec<Vec<Span<'_>>>, listing: &Listing) {
        let line: Line<'_> = cells.into_iter().flatten().collect();
        let (fixed, text) = (
            fixed_width(listing),
            after(
                area,
                Rect {
                    width: GUTTER,
                    ..area
                },
            ),
        );
        let (width, head) = (
            line.to_string().trim_end().width(),
            Rect {
                width: fixed,
                ..text
            },
        );
        let paragraph = Paragraph::new(line);
        (&paragraph).render(head.intersection(text), self.buffer);
        let rest = paragraph.scroll((0, fixed + listing.left));
        rest.render(after(text, head), self.buffer);
        if width > usize::from(text.width) + usize::from(listing.left) {
            self.buffer[(area.right() - 1, area.y)].set_char('…');
        }
    }

    /// Prose is wrapped, where a table would be cut.
    fn sentences(&mut self, area: Rect, listing: &mut Listing) {
        let first = listing.window(1).start;
        let rows = (first..listing.len()).filter_map(|at| listing.row(&self.view, at));
        let lines = rows.take(area.height.into()).map(|row| {
            let text: String = row.fields.iter().map(Field::text).collect();
            Line::from(if row.id == 0 {
                text
            } else {
                format!("· {text}")
            })
        });
        let text = Paragraph::new(lines.collect::<Vec<_>>()).wrap(Wrap { trim: true });
        text.render(padded(area), self.buffer);
    }

    fn title_of(&mut self, table: Table, listing: &Listing) -> Title {
        let (view, listed) = (self.view, listing.unfiltered_len());
        let node = format!("@{}", view.position);
        let counted = |count: usize| format!("{} {node}", grouped(count as u64));
        match table {
            Table::Processes => Title::new("Processes", grouped(view.status().agents)),
            Table::Queues => Title::new("Queues", legend(&node)),
            Table::Tuples if view.tuple_count() > TUPLES_LISTED => {
                let part = format!("the oldest {} of ", grouped(listed as u64));
                Title::new("Tuples", part + &counted(view.tuple_count()))
            }
            Table::Tuples => Title::new("Tuples", counted(view.tuple_count())),
            Table::Waiters => Title::new("Waiters", counted(listed)),
            Table::Stacks => Title::new("Stacks", ""),
            Table::Lut => Title::new("LUT", ""),
            Table::Variables => Title::new("Variables", ""),
            Table::Source => {
                let file = view.source_name().map(|name| format!(" {name}"));
                Title::new(
                    "Source",
                    self.who() + Span::styled(file.unwrap_or_default(), FAINT),
                )
            }
            Table::Frame => Title::new("Frame", ""),
            Table::Boot => Title::new("Boot section", ""),
            Table::Transitions => Title::new("Transitions", self.who()),
            Table::Callers => Title::new("Callers", ""),
            Table::Why => Title::new("Why", ""),
            Table::Panel(index) => {
                let panel = view.panels().into_iter().flatten().nth(index);
                Title::new(panel.map_or_else(|| "State".to_owned(), |it| it.title), "")
            }
        }
    }
}

fn width_of(field: &Field) -> usize {
    field.pieces.iter().map(|(text, _)| text.width()).sum()
}

/// A narrow first column, which numbers the rows, stays when the others scroll.
fn fixed_width(listing: &Listing) -> u16 {
    match listing.widths[..] {
        [first @ ..8, _, ..] => first as u16 + 1,
        _ => 0,
    }
}

/// Scrolls sideways as little as it takes to show the word that runs next.
fn reveal_next_word(listing: &mut Listing, rows: &[Option<Row>], room: u16) {
    let lit = rows.iter().flatten().find(|row| row.lit);
    let end = lit.and_then(|row| {
        let pieces = &row.fields.last()?.pieces;
        let next = pieces.iter().position(|(_, tone)| *tone == Tone::Next)?;
        let width: usize = pieces[..=next].iter().map(|(text, _)| text.width()).sum();
        Some((row.id, width - pieces[next].0.width(), width))
    });
    if let Some((_, start, end)) = end.filter(|_| end != listing.revealed) {
        let room = room.saturating_sub(GUTTER + fixed_width(listing) + 2);
        listing.left = end
            .saturating_sub(room.into())
            .min(start)
            .min(FURTHEST_SCROLL) as u16;
    }
    listing.revealed = end.or(listing.revealed);
}

/// Widens the columns to what is in view, and scrolls no further than there is text.
fn fit_columns(listing: &mut Listing, headings: &[&str], rows: &[Option<Row>], room: u16) {
    let widths_in = |row: &Row| row.fields.iter().map(width_of).collect::<Vec<_>>();
    let titles = headings.iter().map(|heading| heading.len()).collect();
    let mut longest = 0;
    for widths in rows.iter().flatten().map(widths_in).chain([titles]) {
        let columns = &mut listing.widths;
        columns.resize(columns.len().max(widths.len()), 0);
        let mut length = 0;
        for (column, width) in columns.iter_mut().zip(widths) {
            *column = width.min(WIDEST_COLUMN).max(*column);
            length += width.max(*column) + 1;
        }
        longest = length.max(longest);
    }
    let beyond = longest.saturating_sub(room.into());
    listing.left = beyond.min(listing.left.into()).min(FURTHEST_SCROLL) as u16;
}

fn legend(node: &str) -> Line<'static> {
    let entry = |&kind: &TokenKind| {
        Span::styled(
            format!(" {}{}", kind.shape(), kind.name()),
            theme::token(kind),
        )
    };
    let mut line = Line::from(node.to_owned());
    line.extend(TokenKind::VARIANTS.iter().map(entry));
    line
}

/// What an empty table says.
fn empty_text(table: Table) -> &'static str {
    match table {
        Table::Tuples => "None on this node.",
        Table::Waiters => "Nobody waits.",
        Table::Stacks => "Both are empty.",
        Table::Lut => "No words are defined yet.",
        Table::Source => "No source is known for this moment.",
        Table::Frame => "Select a process, or define a word.",
        Table::Processes | Table::Queues | Table::Why => "",
        Table::Boot => "Only an agent has one.",
        Table::Variables | Table::Transitions | Table::Callers | Table::Panel(_) => "None.",
    }
}
