//! Saving, loading and exporting a session.

use basement_forth::Done;

use super::{Word, word};
use crate::Session;

#[rustfmt::skip]
pub const WORDS: &[Word] = &[
    word("save-session", "( \"file\" -- )", "Save the whole session as an image", save_session),
    word("load-session", "( \"file\" -- )", "Replace the session by the one in an image", load_session),
    word("export", "( \"file\" -- )", "Write the session's words and classes as source", export),
];

fn save_session(session: &mut Session) -> Done {
    let path = session.forth.expect_path()?;
    session.save_image(&path)
}

fn load_session(session: &mut Session) -> Done {
    let path = session.forth.expect_path()?;
    session.open_image(&session.forth.resolve_path(&path))
}

fn export(session: &mut Session) -> Done {
    let path = session.forth.expect_path()?;
    session.export(&path)
}
