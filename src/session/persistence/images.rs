//! Saving the session, and replacing it by a saved one.

use std::path::Path;

use basement_forth::{Break, Done, Forth, InputKind, file_fault};
use basement_image::{self as image, Loaded, Refusal, Snapshot, settings::Bookmark};
use basement_vm::machine::Fault;
use basement_vm::platform::Platform;
use basement_vm::source::{Diagnostic, Source, SourceId, Sources, Span};
use basement_vm::world::Timeline;

use super::settings;
use crate::notations::NOTATIONS;
use crate::{Shell, faults};

pub(super) fn write(platform: &dyn Platform, snapshot: Snapshot, path: &Path) -> Result<(), Fault> {
    super::write_file(platform, path, |file| snapshot.write(file))
}

/// A path as it has to be typed after a word, or in a shell.
pub(super) fn as_typed(path: &Path) -> String {
    match path.display().to_string() {
        spaced if spaced.contains(char::is_whitespace) => format!("\"{spaced}\""),
        plain => plain,
    }
}

pub(crate) fn snapshot(shell: &Shell<'_>, bookmark: Option<Bookmark>) -> Snapshot {
    Snapshot::take(
        &shell.prompt.forth,
        shell.world(),
        &shell.prompt.notations,
        &NOTATIONS,
        settings::settings(shell, bookmark),
    )
}

pub(super) fn read_image(forth: &Forth, path: &Path) -> Done<Loaded> {
    image::load(
        path,
        forth.system.clone(),
        forth.platform.clone(),
        &NOTATIONS,
    )
    .map_err(|refusal| explain(path, refusal))
}

/// Replaces the world and the prompt by loaded ones. The input that is being read goes on; the
/// words that were running are dropped.
pub(crate) fn replace_by(shell: &mut Shell<'_>, loaded: Loaded) {
    faults::report_faults(shell, false);
    let old = std::mem::replace(&mut shell.prompt.forth, loaded.forth);
    take_over_input(&mut shell.prompt.forth, old);
    shell.runtime.timeline = Timeline::new(loaded.world);
    shell.prompt.notations = loaded.notations;
    shell.prompt.faults = Default::default();
    (shell.prompt.task, shell.prompt.wait) = (None, None);
    settings::apply_settings(shell, loaded.settings);
}

fn explain(path: &Path, refusal: Refusal) -> Break {
    let message = format!("cannot load {}: {refusal}", path.display());
    let diagnostic = Diagnostic::new(message, Span::NOWHERE);
    let diagnostic = match refusal {
        Refusal::Unreadable(error) => return file_fault("read", path, &error).into(),
        Refusal::Damaged { quote, .. } => diagnostic.note(format!("there it reads: {quote}")),
        _ => diagnostic,
    };
    Break::Error(Fault::FILE, Box::new(diagnostic))
}

fn take_over_input(forth: &mut Forth, mut old: Forth) {
    // The words that began each input are gone, so each returns to the interpreter.
    let calls = vec![forth.interpreter().to_cell(); old.return_to_interpreter()];
    forth.core.returns.set(&calls);

    forth.inputs = old.inputs;
    for input in &mut forth.inputs {
        if let InputKind::Text { source, .. } = &mut input.kind
            && let Some(text) = old.sources.get(*source)
        {
            *source = adopt(text, &mut forth.sources);
            if !input.token.is_nowhere() {
                input.token.source = *source;
            }
        }
    }
    (forth.typing, forth.piped) = (old.typing, old.piped);
    forth.stack_before = forth.core.data.cells().to_vec();
    forth.floats_before.clone_from(&forth.floats.stack);
    let loaded = std::mem::replace(&mut forth.space, old.space);
    forth.space.restore_data(loaded);
}

/// Gives a source a number among others. If it is one of them, or has grown out of
/// one, it takes that one's place: so saving and loading over and over adds nothing.
fn adopt(source: &Source, sources: &mut Sources) -> SourceId {
    let mut numbered = sources
        .all
        .iter_mut()
        .zip(1..)
        .skip(Forth::PRELUDE.0 as usize);
    let earlier = numbered.find(|(saved, _)| {
        let is_same = saved.text == source.text;
        let has_grown = source.path.is_none() && source.text.starts_with(&**saved.text);
        saved.name == source.name && (is_same || has_grown)
    });
    match earlier {
        Some((saved, number)) => {
            *saved = source.clone();
            SourceId(number)
        }
        None => sources.add(source.clone()),
    }
}
