//! The text of a line editor with its cursor, and the changes that can be undone.
//!
//! Places are byte offsets. A character here is a grapheme: what the user sees as one.

use std::ops::Range;

use unicode_segmentation::UnicodeSegmentation;

/// A place, as seen from the cursor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Motion {
    Left,
    Right,
    /// Over a run of letters and digits.
    WordLeft,
    WordRight,
    /// Over a name as Forth sees it, which only white space ends.
    NameLeft,
    LineStart,
    LineEnd,
}

#[derive(Debug)]
struct Change {
    inserted: Range<usize>,
    removed: String,
}

#[derive(Debug, Default)]
pub struct Buffer {
    text: String,
    cursor: usize,
    changes: Vec<Change>,
}

fn is_gap(character: char) -> bool {
    !character.is_alphanumeric()
}

impl Buffer {
    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn cursor(&self) -> usize {
        self.cursor
    }

    pub fn before(&self) -> &str {
        &self.text[..self.cursor]
    }

    pub fn after(&self) -> &str {
        &self.text[self.cursor..]
    }

    pub fn go_to(&mut self, place: usize) {
        self.cursor = place;
    }

    pub fn reach(&self, motion: Motion) -> usize {
        self.reach_from(self.cursor, motion)
    }

    fn reach_from(&self, from: usize, motion: Motion) -> usize {
        let (before, after) = self.text.split_at(from);
        match motion {
            Motion::Left => from - before.graphemes(true).next_back().map_or(0, str::len),
            Motion::Right => from + after.graphemes(true).next().map_or(0, str::len),
            Motion::WordLeft => {
                let word = before.trim_end_matches(is_gap);
                word.trim_end_matches(char::is_alphanumeric).len()
            }
            Motion::WordRight => {
                let word = after.trim_start_matches(is_gap);
                self.text.len() - word.trim_start_matches(char::is_alphanumeric).len()
            }
            Motion::NameLeft => {
                let name = before.trim_end();
                name.trim_end_matches(|c: char| !c.is_whitespace()).len()
            }
            Motion::LineStart => before.rfind('\n').map_or(0, |at| at + 1),
            Motion::LineEnd => from + after.find('\n').unwrap_or(after.len()),
        }
    }

    /// Moves to the same column of the line above or below. Returns false if there is none.
    pub fn change_line(&mut self, upwards: bool) -> bool {
        let (start, end) = (self.reach(Motion::LineStart), self.reach(Motion::LineEnd));
        let other = match upwards {
            true if start > 0 => self.reach_from(start - 1, Motion::LineStart),
            false if end < self.text.len() => end + 1,
            _ => return false,
        };
        let column = self.text[start..self.cursor].graphemes(true).count();
        let line = &self.text[other..self.reach_from(other, Motion::LineEnd)];
        let passed = line.graphemes(true).take(column);
        self.cursor = other + passed.map(str::len).sum::<usize>();
        true
    }

    /// Puts the cursor after the new text, and returns the old.
    pub fn replace(&mut self, range: Range<usize>, new: &str) -> String {
        let removed = self.text[range.clone()].to_owned();
        self.text.replace_range(range.clone(), new);
        self.cursor = range.start + new.len();
        // The letters of a word are undone together.
        let is_letter = range.is_empty() && new.len() == 1 && !new.starts_with(is_gap);
        match self.changes.last_mut() {
            _ if removed == new => {}
            Some(last)
                if is_letter && last.removed.is_empty() && last.inserted.end == range.end =>
            {
                last.inserted.end = self.cursor
            }
            _ => self.changes.push(Change {
                inserted: range.start..self.cursor,
                removed: removed.clone(),
            }),
        }
        removed
    }

    pub fn insert(&mut self, text: &str) {
        self.replace(self.cursor..self.cursor, text);
    }

    pub fn replace_all(&mut self, text: &str) {
        self.replace(0..self.text.len(), text);
    }

    /// Removes the text between the cursor and a place, and returns it.
    pub fn remove_to(&mut self, place: usize) -> String {
        self.replace(self.cursor.min(place)..self.cursor.max(place), "")
    }

    pub fn undo(&mut self) {
        if let Some(Change { inserted, removed }) = self.changes.pop() {
            self.cursor = inserted.start + removed.len();
            self.text.replace_range(inserted, &removed);
        }
    }

    /// Swaps the character or word before the cursor with the next, or at the end the last two.
    pub fn transpose(&mut self, left: Motion, right: Motion) {
        let second = self.reach_from(self.reach(right), left);
        let first = self.reach_from(second, left);
        let (gap, end) = (
            self.reach_from(first, right),
            self.reach_from(second, right),
        );
        if first < gap && gap <= second {
            let swapped = [second..end, gap..second, first..gap].map(|part| &self.text[part]);
            self.replace(first..end, &swapped.concat());
        }
    }

    /// Rewrites the word at the cursor, or the next one.
    pub fn change_word(&mut self, change: fn(&str) -> String) {
        let start = self.text.len() - self.after().trim_start_matches(is_gap).len();
        let word = start..self.reach(Motion::WordRight);
        self.replace(word.clone(), &change(&self.text[word]));
    }
}
