//! The user's own editor, run on a temporary file.

use std::io::{self, Write};

use basement_native::Native;
use basement_screen::editing::Edited;
use basement_vm::source::read_text;
use tempfile::TempPath;

use super::tty::Tty;

/// Has the user edit a text. `meanwhile` is called often, to keep the world going.
pub fn edit(tty: &mut Tty, text: String, meanwhile: &mut dyn FnMut()) -> io::Result<Edited> {
    let failed = |text, cause| Ok(Edited::Failed { text, cause });
    let setting = |name| std::env::var(name).ok().filter(|it| !it.trim().is_empty());
    let Some(editor) = setting("VISUAL").or_else(|| setting("EDITOR")) else {
        return failed(text, "neither $VISUAL nor $EDITOR names an editor".into());
    };
    let mut file = match write(&text) {
        Ok(file) => file,
        Err(error) => return failed(text, format!("no file can be made to edit: {error}")),
    };
    let ending = tty.lend(&editor, &file, meanwhile)?;
    // It is read by its name, since an editor may save by renaming.
    let saved = read_text(&Native, &file).map(|it| it.trim_end().replace("\r\n", "\n"));
    let is_changed = |saved: &String| !saved.is_empty() && saved != text.trim_end();
    if tty.exit_status().is_some() && saved.as_ref().is_ok_and(is_changed) {
        file.disable_cleanup(true);
        let _ = writeln!(io::stderr(), "your text is kept in {}", file.display());
    }
    match (ending, saved) {
        (_, Err(error)) => {
            file.disable_cleanup(true);
            failed(text, format!("cannot read {}: {error}", file.display()))
        }
        (Err(error), Ok(saved)) => failed(saved, format!("cannot run `{editor}`: {error}")),
        (Ok(status), Ok(saved)) if !status.success() => {
            failed(saved, format!("`{editor}` has failed ({status})"))
        }
        (Ok(_), Ok(saved)) if is_changed(&saved) => Ok(Edited::Changed(saved)),
        (Ok(_), Ok(_)) => Ok(Edited::Unchanged),
    }
}

fn write(text: &str) -> io::Result<TempPath> {
    let mut builder = tempfile::Builder::new();
    let mut file = builder.prefix("basement-").suffix(".fs").tempfile()?;
    writeln!(file, "{text}")?;
    Ok(file.into_temp_path())
}
