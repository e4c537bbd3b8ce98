//! `export`: the session's definitions as source that loads again.
//!
//! The source is made from what the session holds, not from what was typed, so it has no
//! commands and no mistakes.
//!
//! 1. `outline` lists the words, classes and declarations in the order of definition, and
//!    `memory` tells which data belongs to which word.
//! 2. The `writer` goes through that list. It keeps a definition's own text if the
//!    `rehearsal` shows that this would make the same word again. Otherwise `decompile` and
//!    `data` write the word from its code and contents.
//! 3. `passes` repeats that without the definitions that nothing uses, and with `helpers`
//!    for what could not be named.

mod classes;
mod data;
mod decompile;
mod helpers;
mod memory;
mod outline;
mod passes;
mod phrases;
mod rehearsal;
mod wordlists;
mod words;
mod writer;
mod written;

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::path::Path;

use basement_forth::Done;
use basement_notation::{Kind, Notation};
use basement_vm::machine::Fault;
use basement_vm::world::World;

use super::{autosave, journal, unsaved};
use crate::notations::kinds;
use crate::{Shell, attach};

/// The most losses that get a notice each. The file names all.
const LOSSES_TOLD: usize = 8;

pub(crate) fn export(shell: &mut Shell<'_>, path: &Path) -> Done {
    if path
        .extension()
        .is_some_and(|end| end.eq_ignore_ascii_case("ron"))
        || autosave::is_kept_in(shell, path)
    {
        let cause =
            "`export` writes source, and that is an image's name; `save-session` writes images";
        return Err(Fault::argument(cause).into());
    }
    journal::check_unclaimed(shell.prompt.platform(), path)?;
    let draft = passes::final_draft(&shell.prompt.forth, &shell.world().library);
    let mut losses = draft.losses;
    ask_notations(shell, &mut |_, half| {
        losses.extend(half.losses(shell.world(), &shell.prompt.forth));
    });
    let warning = losses.iter().map(|loss| format!("\\ Beware: {loss}.\n"));
    let mut parts = vec![
        warning.collect(),
        draft.preamble,
        mesh_source(shell.world()),
        passes::lay_out(&draft.paragraphs),
        agents_own_definitions(shell),
    ];
    let notations = notation_sources(shell);
    let switch = if notations.is_empty() { "" } else { "%forth\n" };
    parts.extend(notations);
    parts.extend(draft.radix.map(|words| format!("{switch}{words}")));
    parts.retain(|part| !part.trim().is_empty());
    let parts: Vec<String> = parts
        .iter()
        .map(|part| format!("{}\n", part.trim_end()))
        .collect();
    super::write_file(shell.prompt.platform(), path, |file| {
        file.write_all(parts.join("\n").as_bytes())
    })?;

    if shell.prompt.is_live && shell.world().census.alive > 0 {
        shell.notice("the export has no agents or tuples; `save-session` keeps those");
    }
    if losses.is_empty() {
        unsaved::mark_as_saved(shell);
    }
    for loss in losses.iter().take(LOSSES_TOLD) {
        shell.notice(format!("{loss}; `save-session` keeps everything"));
    }
    if let more @ 1.. = losses.len().saturating_sub(LOSSES_TOLD) {
        shell.notice(format!("the top of the export names {more} more"));
    }
    Ok(())
}

/// Words that name nodes need their mesh. One that has been sized already stays.
fn mesh_source(world: &World) -> String {
    match (world.mesh.width, world.mesh.height) {
        (1, 1) => String::new(),
        (width, height) => format!("mesh-size * 1 = [if] {width} {height} mesh [then]"),
    }
}

/// Asks each of the other notations, also one that the prompt has not spoken since it loaded
/// an image.
fn ask_notations(shell: &Shell<'_>, ask: &mut dyn FnMut(&str, &dyn Notation)) {
    let families: BTreeMap<&str, &Kind> = kinds().map(|kind| (kind.family, kind)).collect();
    for (family, kind) in families {
        match shell.prompt.notations.get(family) {
            Some(half) => ask(family, &**half),
            None => ask(family, &*(kind.new)()),
        }
    }
}

/// What each of the other notations has been given, from its `%` line on.
pub(super) fn notation_sources(shell: &Shell<'_>) -> Vec<String> {
    let mut sources = Vec::new();
    ask_notations(shell, &mut |family, half| match half
        .export(shell.world(), &shell.prompt.forth.sources)
    {
        source if source.trim().is_empty() => {}
        source if source.starts_with('%') => sources.push(source),
        source => sources.push(format!("%{family}\n{source}")),
    });
    sources
}

/// What was defined inside single agents belongs to no class, so it is a comment.
fn agents_own_definitions(shell: &Shell<'_>) -> String {
    let (mut text, mut seen) = (String::new(), BTreeSet::new());
    for pid in shell.world().pids() {
        let Ok(agent) = attach::agent_of(shell.world(), pid) else {
            continue;
        };
        let (class, whole) = (agent.frame.class(), agent.frame.origin.span);
        let spans = agent.frame.code.lut.iter().map(|row| row.span);
        let own = spans.filter(|&span| !written::covers(whole, span) && seen.insert(span));
        for source in own.filter_map(|span| shell.prompt.forth.sources.text(span)) {
            let _ = writeln!(text, "\\ Only in agent {pid}, of the class {class}:");
            for line in source.lines() {
                let _ = writeln!(text, "\\   {line}");
            }
        }
    }
    text
}
