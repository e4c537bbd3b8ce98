//! Saving, loading and exporting a session.

use basement_forth::Done;

use super::{Word, word};
use crate::{Shell, persistence, recording};

#[rustfmt::skip]
pub const WORDS: &[Word] = &[
    word("save-session", "( \"file\" -- )", "Save the whole session as an image", save_session),
    word("load-session", "( \"file\" -- )", "Replace the session by the one in an image", load_session),
    word("export", "( \"file\" -- )", "Write the session's words and classes as source", export),
    word("save-recording", "( \"file\" -- )",
        "Save the session's start and all that was done since, for `basement replay`", recording::save_recording),
];

fn save_session(shell: &mut Shell<'_>) -> Done {
    let path = shell.prompt.forth.expect_path()?;
    persistence::save_image(shell, &path)
}

fn load_session(shell: &mut Shell<'_>) -> Done {
    let path = shell.prompt.forth.expect_path()?;
    persistence::open_image(shell, &shell.prompt.forth.resolve_path(&path))
}

fn export(shell: &mut Shell<'_>) -> Done {
    let path = shell.prompt.forth.expect_path()?;
    persistence::export(shell, &path)
}
