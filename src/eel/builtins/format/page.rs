//! Text with column stops.

use std::iter;

const TAB_WIDTH: usize = 8;

/// The column that output is at once a text has been written.
pub fn column_after(column: usize, text: &str) -> usize {
    let (start, line) = text
        .rsplit_once('\n')
        .map_or((column, text), |(_, line)| (0, line));
    line.chars().fold(start, |column, c| match c {
        '\t' => (column | (TAB_WIDTH - 1)).saturating_add(1),
        _ => column.saturating_add(1),
    })
}

#[derive(Default)]
pub struct Page {
    pub text: String,
    pub column: usize,
    /// The column of the last stop.
    pub last_stop: usize,
    /// The offsets at which `~t` has asked for padding since that stop, and of what.
    fills: Vec<(usize, char)>,
}

impl Page {
    pub fn at(column: usize) -> Page {
        Page {
            column,
            ..Page::default()
        }
    }

    pub fn write(&mut self, text: &str) {
        self.text += text;
        self.column = column_after(self.column, text);
        if text.contains('\n') {
            self.fills.clear();
        }
    }

    pub fn fill(&mut self, with: char) {
        self.fills.push((self.text.len(), with));
    }

    /// Pads the text up to a column, at its fill points or else at its end. They share the
    /// padding evenly, and what is left over is dealt out from the middle one on.
    pub fn stop_at(&mut self, column: usize) {
        if self.fills.is_empty() {
            self.fill(' ');
        }
        let (missing, count) = (column.saturating_sub(self.column), self.fills.len());
        let (start, middle) = (self.fills[0].0, count / 2);
        let (unpadded, mut done) = (self.text.split_off(start), 0);
        for (number, (at, with)) in self.fills.drain(..).enumerate() {
            let rank = (number + count - middle) % count;
            let share = missing / count + usize::from(rank < missing % count);
            self.text += &unpadded[done..at - start];
            self.text.extend(iter::repeat_n(with, share));
            done = at - start;
        }
        self.text += &unpadded[done..];
        self.column += missing;
        self.last_stop = self.column;
    }
}
