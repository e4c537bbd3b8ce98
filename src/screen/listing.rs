//! A table as the user has it: sorted, filtered, scrolled, with a cursor.
//!
//! Only the rows in view are read. Sorting and filtering have to read them all, so
//! they go on in the background, a few milliseconds at a time.

use std::ops::Range;
use std::time::Duration;

use basement_session::views::screen::{Entries, Row, Table, View};
use basement_vm::machine::Pid;
use basement_vm::node::Position;
use basement_vm::platform::Platform;
use basement_vm::world::Moment;

/// How long a scan works at a time.
const SCAN_SLICE: Duration = Duration::from_millis(8);

/// After a slow scan, the next one waits so many times as long as that one took.
const PAUSE_FACTOR: u32 = 10;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Query {
    /// Words that a row has to contain, in any case.
    pub filter: String,
    /// The column to sort by.
    pub column: Option<usize>,
    pub descending: bool,
}

/// What a table is about. When this changes, it is another table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Topic {
    World,
    Node(Position),
    Process(Pid),
}

/// The world's moment and a count of the prompt's busy slices. While both stay the same,
/// so do all tables.
pub type Version = (Moment, u64);

/// A text cut at its first number, so that 9 sorts before 10.
type SortKey = (String, Option<i64>, String);

#[derive(Debug)]
struct Scan {
    entries: Entries,
    read: usize,
    kept: Vec<(SortKey, usize)>,
    cost: Duration,
}

#[derive(Debug, Default)]
pub struct Listing {
    pub query: Query,
    /// The columns that are scrolled off to the left.
    pub left: u16,
    /// The widest that each column has been, so that columns hold still.
    pub widths: Vec<usize>,
    /// The row and columns of the word that was last scrolled into view.
    pub revealed: Option<(i64, usize, usize)>,
    entries: Entries,
    /// The entries that pass the query, in its order. Without a query there is none.
    order: Option<Vec<usize>>,
    scan: Option<Scan>,
    /// What the latest scan was started for.
    asked: Option<(Topic, Query)>,
    /// The query that the rows in view were listed with.
    answered: Query,
    version: Version,
    /// No new scan starts before this time, unless the query changes.
    paused_until: Option<Duration>,
    is_behind: bool,
    cursor: usize,
    top: usize,
    height: usize,
    /// Whether the wheel has scrolled away from the cursor.
    is_scrolled_away: bool,
    lit: Option<i64>,
}

impl Listing {
    /// The rows that pass the filter.
    pub fn len(&self) -> usize {
        self.order.as_ref().map_or(self.entries.len(), Vec::len)
    }

    pub fn unfiltered_len(&self) -> usize {
        self.entries.len()
    }

    pub fn cursor(&self) -> usize {
        self.cursor
    }

    pub fn page(&self) -> isize {
        self.height.saturating_sub(1).max(1) as isize
    }

    /// Whether the rows in view are still those of an earlier query.
    pub fn is_answering(&self) -> bool {
        self.answered != self.query
    }

    pub fn is_scanning(&self) -> bool {
        self.scan.is_some()
    }

    /// Whether it has more to do, even if nothing else changes.
    pub fn is_unfinished(&self) -> bool {
        self.is_behind || self.is_scanning()
    }

    fn entry(&self, place: usize) -> Option<usize> {
        match &self.order {
            Some(order) => order.get(place).copied(),
            None => (place < self.entries.len()).then_some(place),
        }
    }

    pub fn row(&self, view: &View<'_>, place: usize) -> Option<Row> {
        view.row(&self.entries, self.entry(place)?)
    }

    pub fn id_at_cursor(&self) -> Option<i64> {
        Some(self.entries.id(self.entry(self.cursor)?))
    }

    /// Puts the cursor on the row with this id, and says whether there is one.
    pub fn seek(&mut self, id: i64) -> bool {
        let has_id = |&place: &usize| self.entry(place).map(|at| self.entries.id(at)) == Some(id);
        let found = [self.cursor].into_iter().chain(0..self.len()).find(has_id);
        self.cursor = found.unwrap_or(self.cursor);
        found.is_some()
    }

    /// Like [`Listing::seek`], and brings another row than the cursor's into view.
    pub fn follow(&mut self, id: i64) {
        if self.id_at_cursor() != Some(id) && self.seek(id) {
            self.is_scrolled_away = false;
        }
    }

    pub fn move_to(&mut self, place: usize) {
        self.cursor = place.min(self.len().saturating_sub(1));
        self.is_scrolled_away = false;
    }

    pub fn move_by(&mut self, rows: isize) {
        self.move_to(self.cursor.saturating_add_signed(rows));
    }

    pub fn scroll_by(&mut self, rows: isize) {
        self.top = self.top.saturating_add_signed(rows);
        self.is_scrolled_away = true;
    }

    /// The places that are in view, in a pane with room for `height`.
    pub fn window(&mut self, height: usize) -> Range<usize> {
        let margin = height / 4;
        if !self.is_scrolled_away {
            if !(self.top..self.top + height).contains(&self.cursor) {
                self.top = self.cursor.saturating_sub(height / 2);
            }
            let lowest = (self.cursor + margin + 1).saturating_sub(height);
            self.top = self.top.max(lowest).min(self.cursor.saturating_sub(margin));
        }
        self.height = height;
        self.top = self.top.min(self.len().saturating_sub(height));
        self.top..self.len().min(self.top + height)
    }

    /// Sorts by a column; by the same one again, the other way; and then not at all.
    pub fn sort_by(&mut self, column: usize) {
        let query = &mut self.query;
        (query.column, query.descending) = match (query.column == Some(column), query.descending) {
            (false, _) => (Some(column), false),
            (true, false) => (Some(column), true),
            (true, true) => (None, false),
        };
    }

    /// Lists the table again if it is out of date. A scan goes on for one slice at a time.
    pub fn refresh(
        &mut self,
        table: Table,
        view: &View<'_>,
        version: Version,
        clock: &dyn Platform,
    ) {
        let topic = match table {
            Table::Processes => Topic::World,
            Table::Queues | Table::Tuples | Table::Waiters => Topic::Node(view.position),
            Table::Stacks
            | Table::Lut
            | Table::Variables
            | Table::Source
            | Table::Frame
            | Table::Boot
            | Table::Transitions
            | Table::Callers
            | Table::Why
            | Table::Panel(_) => Topic::Process(view.pid),
        };
        let asked = Some((topic, self.query.clone()));
        if self.asked.as_ref().map(|(topic, _)| *topic) != Some(topic) {
            self.reset();
        }
        let now = clock.monotonic_time();
        let elapsed = || clock.monotonic_time().saturating_sub(now);
        let may_scan = self.scan.is_none() && self.paused_until.is_none_or(|end| now >= end);
        if self.asked != asked || (self.version != version && may_scan) {
            (self.asked, self.version) = (asked, version);
            self.scan = Some(Scan {
                entries: view.entries(table),
                read: 0,
                kept: Vec::new(),
                cost: Duration::ZERO,
            });
        }
        if let Some(mut scan) = self.scan.take() {
            let is_plain = self.query == Query::default();
            if is_plain || scan.work(view, &self.query, clock) {
                let order = (!is_plain).then(|| scan.order(self.query.descending));
                self.show(scan.entries, order);
                let cost = scan.cost + elapsed();
                self.paused_until = (cost > SCAN_SLICE / 4).then(|| now + cost * PAUSE_FACTOR);
            } else {
                scan.cost += elapsed();
                self.scan = Some(scan);
            }
        }
        self.is_behind = self.version != version;
    }

    fn reset(&mut self) {
        *self = Listing {
            query: self.query.clone(),
            height: self.height,
            ..Listing::default()
        };
    }

    /// The cursor stays at the top or on its row, or goes to a row that is newly lit.
    fn show(&mut self, entries: Entries, order: Option<Vec<usize>>) {
        let held = self.id_at_cursor().filter(|_| self.cursor > 0);
        if self.is_answering() {
            (self.answered, self.cursor) = (self.query.clone(), 0);
        }
        let lit = entries.lit();
        (self.entries, self.order) = (entries, order);
        self.cursor = self.cursor.min(self.len().saturating_sub(1));
        let newly_lit = lit.filter(|_| lit != self.lit);
        self.lit = lit;
        self.is_scrolled_away &= newly_lit.is_none();
        if let Some(id) = newly_lit.or(held) {
            self.seek(id);
        }
    }
}

impl Scan {
    /// Reads rows for a while. True once it has read them all.
    fn work(&mut self, view: &View<'_>, query: &Query, clock: &dyn Platform) -> bool {
        let end = clock.monotonic_time() + SCAN_SLICE;
        let filter = query.filter.to_lowercase();
        while self.read < self.entries.len() {
            if self.read % 256 == 255 && clock.monotonic_time() > end {
                return false;
            }
            let fields = view.row(&self.entries, self.read).map(|row| row.fields);
            let texts: Vec<String> = fields.iter().flatten().map(|it| it.text()).collect();
            let line = texts.join(" ").to_lowercase();
            if filter.split_whitespace().all(|word| line.contains(word)) {
                let sorted = query.column.and_then(|column| texts.get(column));
                let key = sorted.map(|text| sort_key(text)).unwrap_or_default();
                self.kept.push((key, self.read));
            }
            self.read += 1;
        }
        true
    }

    fn order(&mut self, descending: bool) -> Vec<usize> {
        self.kept.sort_unstable();
        if descending {
            self.kept.reverse();
        }
        self.kept.iter().map(|&(_, entry)| entry).collect()
    }
}

fn sort_key(text: &str) -> SortKey {
    let digits = text
        .find(|c: char| c.is_ascii_digit())
        .unwrap_or(text.len());
    let end = text.len()
        - text[digits..]
            .trim_start_matches(|c: char| c.is_ascii_digit())
            .len();
    let start = text[..digits].strip_suffix('-').map_or(digits, str::len);
    let number = text[start..end].parse().ok();
    (text[..start].to_owned(), number, text[end..].to_owned())
}
