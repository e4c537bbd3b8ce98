//! Writing the Forth part again and again, until it has all that it needs and no more.

use basement_forth::Forth;
use basement_vm::machine::Library;
use rustc_hash::FxHashSet;

use super::helpers::Helpers;
use super::memory::Memory;
use super::outline::Outline;
use super::wordlists::find_makers;
use super::writer::{Draft, Subject, Writer};

/// After so many passes, definitions that nothing uses are left in.
const PASSES_THAT_PRUNE: usize = 6;

pub fn final_draft(session: &Forth, library: &Library) -> Draft {
    let (mut outline, mut helpers) = (Outline::of(session, library), Helpers::default());
    let makers = find_makers(session, &mut outline, &mut helpers);
    helpers.name_leading_data(session, &mut outline);
    let memory = Memory::of(session, &outline);
    helpers.name_blocks(&memory, &mut outline);

    let (mut rewritten, mut passes) = (FxHashSet::default(), 0);
    loop {
        let subject = Subject {
            session,
            library,
            outline: &outline,
            memory: &memory,
            makers: &makers,
            helpers: &helpers,
        };
        let draft = Writer::draft(subject, rewritten.clone());
        let needed = needed(&outline, &memory, &draft);
        let mut items = draft.needs.iter().zip(&needed);
        let has_waste = items.any(|(needs, &is_needed)| needs.has_text && !is_needed);
        passes += 1;
        if has_waste && passes <= PASSES_THAT_PRUNE {
            let mut needed = needed.into_iter();
            outline.items.retain(|_| needed.next() == Some(true));
        } else if !draft.wanted.is_empty() {
            helpers.add(draft.wanted, &mut outline, |_| true);
        } else if draft.rewritten == rewritten {
            return draft;
        }
        rewritten = draft.rewritten;
    }
}

/// For each item, whether a root leads to it.
fn needed(outline: &Outline, memory: &Memory<'_>, draft: &Draft) -> Vec<bool> {
    let items = outline.items.iter().enumerate();
    let roots = items.clone().filter(|(_, item)| item.is_root);
    let mut to_visit: Vec<usize> = roots.map(|(at, _)| at).collect();
    to_visit.push(outline.items.len());
    let fields = items.filter_map(|(at, item)| Some((at, memory.field(item.def()?.row)?)));
    let (mut fields, mut needed) = (fields.peekable(), vec![false; draft.needs.len()]);
    while let Some(at) = to_visit.pop() {
        if std::mem::replace(&mut needed[at], true) {
            continue;
        }
        let needs = &draft.needs[at];
        to_visit.extend(&needs.uses);
        while let Some((pinned, _)) = fields.next_if(|(_, field)| field.start <= needs.pinned) {
            to_visit.push(pinned);
        }
    }
    needed
}

/// One-line paragraphs stand together, and longer ones apart.
pub fn lay_out(paragraphs: &[String]) -> String {
    let (mut source, mut was_long) = (String::new(), false);
    for paragraph in paragraphs {
        let is_long = paragraph.contains('\n');
        if !source.is_empty() && (is_long || was_long) {
            source.push('\n');
        }
        source.extend([paragraph.trim_end(), "\n"]);
        was_long = is_long;
    }
    source
}
