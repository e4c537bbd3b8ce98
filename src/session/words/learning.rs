//! The words of the lessons.

use basement_forth::Done;

use super::{Word, word};
use crate::{Shell, lessons};

#[rustfmt::skip]
pub const WORDS: &[Word] = &[
    word("lesson", "( \"name\" -- )", "Begin a lesson, or the `next`; without a name, show this one again or go on", lessons::lesson),
    word("lessons", "( -- )", "List the lessons, and which are passed", lessons::list_lessons),
    word("check", "( -- )", "See whether the lesson's task is done", lessons::check_lesson),
    word("hint", "( -- )", "Give the lesson's next hint", lessons::give_hint),
    word("solution", "( -- )", "Show one way to do the lesson's task", lessons::show_solution),
    word("load-lessons", "( \"file\" -- )", "Take the lessons from a file or folder instead", load_lessons),
];

fn load_lessons(shell: &mut Shell<'_>) -> Done {
    let path = shell.prompt.forth.expect_path()?;
    lessons::load_lessons(shell.prompt, &path)
}
