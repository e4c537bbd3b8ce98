//! The parts of a text, for `sub_atom/5` and for concatenation in reverse.

use super::{Goal, Table};
use crate::atoms::Spelling;
use crate::error::{Error, Result};
use crate::process::Flow;
use crate::term::{Address, Term};

pub const TABLE: Table = &[("$part", 6, part)];

/// The arguments of `'$part'(Form, Whole, Before, Length, After, Part)`.
const WHOLE: Address = 1;
const BEFORE: Address = 2;
const LENGTH: Address = 3;
const AFTER: Address = 4;
const PART: Address = 5;

/// How many characters come before a part, and how many it has.
type Extent = (usize, usize);

/// What is known of the part that is sought.
struct Search {
    whole: Spelling,
    before: Option<usize>,
    length: Option<usize>,
    after: Option<usize>,
    part: Option<Spelling>,
}

impl Search {
    /// The first part that fits, from an extent on in order of start and then of length.
    fn next(&self, (start, shortest): Extent, effort: &mut usize) -> Option<Extent> {
        let room = self.whole.characters.checked_sub(self.after.unwrap_or(0))?;
        let last_start = room.checked_sub(self.length.unwrap_or(0))?;
        let fixed_start = self
            .before
            .or(self.length.and(self.after).map(|_| last_start));
        let (first, last) = fixed_start.map_or((0, last_start), |at| (at, at.min(last_start)));
        let fitting = (first.max(start)..=last).find_map(|before| {
            let least = if before == start { shortest } else { 0 };
            let length = self
                .length
                .or(self.after.map(|_| room - before))
                .unwrap_or(least);
            let end = before.checked_add(length)?;
            (length >= least && end <= room && (end == room || self.after.is_none()))
                .then_some((before, length))
        });
        let ((before, length), Some(part)) = (fitting?, &self.part) else {
            return fitting;
        };
        let rest = self.whole.slice(before, self.whole.characters - before);
        let skipped = match fixed_start {
            Some(_) => rest.starts_with(&*part.text).then_some(0),
            None => rest.find(&*part.text),
        };
        *effort += (part.text.len() + skipped.unwrap_or(rest.len())) / 16;
        Some((before + rest[..skipped?].chars().count(), length))
    }
}

impl Goal<'_, '_> {
    fn spelling(&mut self, index: Address) -> Result<Spelling> {
        let spelling = match self.arg(index) {
            Term::Atom(name) | Term::Text(name) => self.process.knowledge.spelling(name),
            other => Spelling::of(&self.atomic_text(other, "atom")?),
        };
        self.heap().effort += spelling.slicing_effort();
        Ok(spelling)
    }

    fn optional_count(&self, index: Address) -> Result<Option<usize>> {
        let count = self.optional_int(index)?.map(usize::try_from).transpose();
        Ok(count.map_err(|_| Error::Domain("not_less_than_zero", self.arg(index)))?)
    }
}

/// A choice point holds the next extent where that of a predicate holds its clauses.
fn part(goal: &mut Goal) -> Result<Flow> {
    let mut search = Search {
        whole: goal.spelling(WHOLE)?,
        before: goal.optional_count(BEFORE)?,
        length: goal.optional_count(LENGTH)?,
        after: goal.optional_count(AFTER)?,
        part: (!goal.arg(PART).is_var())
            .then(|| goal.spelling(PART))
            .transpose()?,
    };
    search.length = search
        .part
        .as_ref()
        .map(|part| part.characters)
        .or(search.length);
    let from = goal
        .rest
        .map_or((0, 0), |rest| (rest.from as usize, rest.to as usize));
    let Some((before, length)) = search.next(from, &mut goal.heap().effort) else {
        return Ok(Flow::Fail);
    };
    if let Some((start, least)) = search.next((before, length + 1), &mut goal.heap().effort) {
        goal.process
            .engine
            .leave(start as i64, least as i64, goal.rest);
    }
    let part = match search.part {
        Some(_) => goal.arg(PART),
        None => goal.make(
            goal.form(goal.atom(0)?)?,
            search.whole.slice(before, length),
        )?,
    };
    let after = search.whole.characters - before - length;
    let [before, length, after] = [before, length, after].map(|count| Term::Int(count as i64));
    goal.answers([
        (BEFORE, before),
        (LENGTH, length),
        (AFTER, after),
        (PART, part),
    ])
}
