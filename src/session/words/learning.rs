//! The words of the lessons.

use basement_forth::Done;

use super::{Word, word};
use crate::Session;

#[rustfmt::skip]
pub const WORDS: &[Word] = &[
    word("lesson", "( \"name\" -- )", "Begin a lesson, or the `next`; without a name, show this one again or go on", Session::lesson),
    word("lessons", "( -- )", "List the lessons, and which are passed", Session::list_lessons),
    word("check", "( -- )", "See whether the lesson's task is done", Session::check_lesson),
    word("hint", "( -- )", "Give the lesson's next hint", Session::give_hint),
    word("solution", "( -- )", "Show one way to do the lesson's task", Session::show_solution),
    word("load-lessons", "( \"file\" -- )", "Take the lessons from a file or folder instead", load_lessons),
];

fn load_lessons(session: &mut Session) -> Done {
    let path = session.forth.expect_path()?;
    session.load_lessons(&path)
}
