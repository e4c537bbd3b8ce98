//! The prompt's pane: the transcript, and below it the line that is being typed.

use basement_session::views::editing::stack_in_short;
use basement_session::{Shell, State, Want};
use ratatui::layout::Position;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use super::{Canvas, Place, Title, padded};
use crate::console::{Console, Transcript, highlighted};
use crate::editing::{self, Editor, INDENT};
use crate::theme::{ACCENT, CAUTION, FAINT, PLAIN};

/// A row is broken at a space if that wastes no more columns than this.
const LONGEST_WORD: usize = 24;

impl Canvas<'_> {
    pub(super) fn console(
        &mut self,
        place: Place,
        shell: &Shell<'_>,
        console: &mut Console,
    ) -> Title {
        let area = padded(place.area);
        let (width, height) = (usize::from(area.width).max(1), usize::from(area.height));
        let Console {
            editor, transcript, ..
        } = console;

        let mut open = transcript.open_line();
        let is_read = matches!(shell.state(), State::Wants(Want::Line | Want::Key));
        let question = is_read.then(|| open.take().unwrap_or_default());
        let (mut input, (column, row)) = input_rows(shell, editor, question, width);
        if !editor.choices.is_empty() {
            let choices = Line::styled(editor.choices.join("  "), ACCENT.not_bold());
            input.extend(wrap(&choices, width));
        }
        let hidden = (row + 1).saturating_sub(height);
        let input: Vec<_> = input.into_iter().skip(hidden).take(height).collect();

        let room = height - input.len();
        let rows = rows_in_view(transcript, open, width, room);
        if place.has_focus && !area.is_empty() {
            let (x, y) = (column as u16, (rows.len() + row - hidden) as u16);
            self.cursor = Some(Position::new(area.x + x, area.y + y));
        }
        for (line, spot) in rows.into_iter().chain(input).zip(area.rows()) {
            self.write(spot, line);
        }
        let is_cut = place.has_focus && console.rows_wanted() > height;
        Title::new("Prompt", state_of(shell, console, is_cut))
    }
}

/// The top of the emulator, or else as much of the transcript as there is room for.
fn rows_in_view(
    transcript: &mut Transcript,
    open: Option<Line<'static>>,
    width: usize,
    room: usize,
) -> Vec<Line<'static>> {
    if let Some(emulator) = transcript.emulator() {
        let mut rows = emulator.lines();
        rows.resize(room, Line::default());
        return rows;
    }
    let lines = open.iter().chain(transcript.newest_first());
    let rows = lines.flat_map(|line| wrap(line, width).into_iter().rev());
    let mut rows: Vec<_> = rows.take(room + transcript.scrolled).collect();
    transcript.scrolled = rows.len().saturating_sub(room);
    rows.drain(transcript.scrolled..).rev().collect()
}

/// The detail of the pane's title: a state such as busy or searching, or else the stack.
fn state_of(shell: &Shell<'_>, console: &Console, is_cut: bool) -> Span<'static> {
    match (
        shell.state(),
        console.editor.sought(),
        console.transcript.scrolled,
    ) {
        _ if console.feeds_program(shell) => Span::styled("reads keys; ^C interrupts", CAUTION),
        (State::Busy, ..) => match console.backlog() {
            0 => Span::styled("busy; ^C interrupts", CAUTION),
            lines => Span::styled(format!("busy, {lines} waiting; ^C interrupts"), CAUTION),
        },
        (_, Some(sought), _) => Span::styled(format!("search: {sought}"), ACCENT),
        (.., below @ 1..) => Span::styled(format!("{below} more below"), CAUTION),
        _ => match stack_in_short(shell) {
            None if is_cut => Span::styled("PgUp shows more, and F2 zooms", FAINT),
            stack => Span::raw(stack.unwrap_or_default()),
        },
    }
}

/// The rows of what is being typed, and the column and row of the cursor among them.
/// A program's question stands in place of the prompt.
fn input_rows(
    shell: &Shell<'_>,
    editor: &Editor,
    question: Option<Line<'static>>,
    width: usize,
) -> (Vec<Line<'static>>, (usize, usize)) {
    let (text, before) = (editor.text(), editor.before_cursor());
    let mut lines = highlighted(shell, text, Some(before.len()));
    if let Some(question) = question {
        lines[0].spans[0] = question.to_string().into();
    } else if shell.state() == State::Busy && text.is_empty() {
        lines[0].spans.clear();
    }
    let (line, rest) = (before.matches('\n').count(), &text[before.len()..]);
    // The cursor needs a cell to stand on, even at the end of a line.
    lines[line].push_span(" ");
    let rest_of_line = rest.split('\n').next().unwrap_or_default();
    let mut after = rest_of_line.replace('\t', INDENT).width() + 1;

    let mut rows: Vec<_> = lines[..=line]
        .iter()
        .flat_map(|it| wrap(it, width))
        .collect();
    let mut row = rows.len() - 1;
    while row > 0 && after > rows[row].width() {
        after -= rows[row].width();
        row -= 1;
    }
    let column = rows[row].width().saturating_sub(after);
    let room = width.saturating_sub(column + "  \\ ".len());
    if let Some(hint) = editing::hint(shell, text, room).filter(|_| rest.is_empty()) {
        rows[row].push_span(Span::styled(format!(" \\ {hint}"), FAINT));
    }
    rows.extend(lines[line + 1..].iter().flat_map(|it| wrap(it, width)));
    (rows, (column, row))
}

/// Breaks a line into rows, and loses no character of it.
fn wrap(line: &Line<'static>, width: usize) -> Vec<Line<'static>> {
    if line.width() <= width {
        return vec![line.clone()];
    }
    let mut rows: Vec<Vec<Span<'static>>> = Vec::new();
    let (mut row, mut used) = (Vec::<Span<'static>>::new(), 0);
    for grapheme in line.styled_graphemes(PLAIN) {
        let span = Span::styled(grapheme.symbol.to_owned(), grapheme.style);
        if used + span.width() > width && !row.is_empty() {
            let word = row.iter().rev().take_while(|it| it.content != " ").count();
            let is_short = word < LONGEST_WORD.min(row.len() / 2);
            let carried = row.split_off(row.len() - if is_short { word } else { 0 });
            used = carried.iter().map(Span::width).sum();
            rows.push(std::mem::replace(&mut row, carried));
        }
        used += span.width();
        row.push(span);
    }
    rows.into_iter().chain([row]).map(Line::from).collect()
}
