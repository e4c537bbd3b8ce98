//! `amend`: changing some parts of a class, and its running agents with it.
//!
//! The parts are merged into the class's text, which is then compiled whole. So the
//! class still has one source, for `see`, `export` and images.

use std::ops::Range;

use basement_forth::class::{Compiler, Lexeme, Lexer};
use basement_forth::{Done, Forth, Number};
use basement_vm::machine::{Frame, Op};
use basement_vm::source::{Diagnostic, Source, Span, Symbol, did_you_mean};
use rustc_hash::FxHashMap;

use super::ClassText;
use crate::Shell;

/// How the name of a merged source begins.
const AMENDED: &str = "(amended ";

/// The sorts of parts, in the order in which a class usually has them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Sort {
    Constant,
    Variable,
    Word,
    Table,
}

/// A declaration or definition in the text of a class.
#[derive(Debug)]
struct Part {
    sort: Sort,
    /// That of a handler begins with `$`, and that of an enum with `enum `.
    name: String,
    code: Range<usize>,
    /// Where the comment lines above it begin, or else its code.
    above: usize,
    /// Where the comment after it ends, or else its code.
    after: usize,
}

/// Whether a source is one that `amend` has made, and so is in no file.
pub(crate) fn is_amended(source: &Source) -> bool {
    source.path.is_none() && source.name.starts_with(AMENDED)
}

/// `amend NAME ... end-agent`
pub(crate) fn amend(shell: &mut Shell<'_>) -> Done {
    let ClassText { name, body, .. } = super::read_class(&mut shell.prompt.forth, "amend")?;
    let (class, library) = (Symbol::of(&name.text), &shell.world().library);
    let frame = library.class(class).map_err(|_| {
        let known = library.classes.iter().map(|frame| &**frame.class());
        let help = match super::agents_of(shell.world(), class).first() {
            Some(pid) => Some(format!(
                "its agents come from another host; `{pid} attach` changes one"
            )),
            None => did_you_mean(&name.text, known),
        };
        Diagnostic::new(format!("there is no class `{}`", name.text), name.span)
            .help(help.unwrap_or_else(|| "`agent` defines a new one".to_owned()))
    })?;
    // Compiled by themselves first, the parts have their errors where they were typed.
    Compiler::within(frame, &shell.prompt.forth, library).read(body)?;

    let sources = &shell.prompt.forth.sources;
    let lost = || Diagnostic::new("this class has no source to amend", name.span);
    let old = body_of(sources.text(frame.origin.span).ok_or_else(lost)?);
    if is_in_another_base(frame, &old, &shell.prompt.forth) {
        let cause = "this class was written in another base, which has to be set first";
        return Err(Diagnostic::new(cause, name.span).into());
    }
    let new = sources.text(body).unwrap_or_default();
    let (parts, loose) = parts_of(new);
    if let Some(word) = loose.first() {
        let cause = "`amend` takes only declarations and definitions";
        let help = format!("`edit {}` changes the code that starts an agent", name.text);
        return Err(Diagnostic::new(cause, body.part(word.start, word.end))
            .help(help)
            .into());
    }
    let merged = merge(&old, &parts, new);

    let opening = format!("agent {}", name.text);
    let text = format!("{opening}{merged}end-agent");
    let (length, title) = (text.len(), format!("{AMENDED}{})", name.text));
    let whole = Span::new(
        shell.prompt.forth.sources.add(Source::new(&title, text)),
        0,
        length,
    );
    let body = whole.part(opening.len(), opening.len() + merged.len());
    super::install_class(shell, name.text.into(), whole, body)?;
    super::upgrade(shell, class).map(drop)
}

/// Whether compiling a class again would change its numbers.
fn is_in_another_base(frame: &Frame, text: &str, forth: &Forth) -> bool {
    let reads_otherwise = |(&op, &span): (&Op, &Span)| {
        let word = forth.sources.text(span).unwrap_or_default();
        let is_numeral = word
            .trim_start_matches('-')
            .starts_with(|c: char| c.is_ascii_digit());
        match (op, Number::parse(word, forth.space.radix())) {
            (Op::Val(_), Some(Number::Single(value))) => is_numeral && op != Op::literal(value)[0],
            _ => false,
        }
    };
    let (body, sets_its_own) = (&frame.code.body, |word: Lexeme<'_>| {
        word.is("hex") || word.is("decimal")
    });
    !lexemes(text).any(sets_its_own) && body.ops.iter().zip(&body.spans).any(reads_otherwise)
}

fn lexemes(text: &str) -> impl Iterator<Item = Lexeme<'_>> {
    Lexer::new(text, Span::NOWHERE).flatten()
}

/// A class's text without `agent NAME` and `end-agent`, which one from a file lacks.
/// It begins and ends with a blank.
pub(crate) fn body_of(text: &str) -> String {
    let words: Vec<Lexeme<'_>> = lexemes(text).collect();
    let start = match &words[..] {
        [first, name, ..] if first.is("agent") => name.span.end as usize,
        _ => 0,
    };
    match words.last().filter(|last| last.is("end-agent")) {
        Some(last) if start > 0 => text[start..last.span.start as usize].to_owned(),
        Some(last) => format!(" {}", &text[..last.span.start as usize]),
        None => format!("\n{}\n", text.trim_end()),
    }
}

/// The parts of a text that compiles, and the words that belong to none.
fn parts_of(text: &str) -> (Vec<Part>, Vec<Range<usize>>) {
    let (mut parts, mut loose, mut words) = (Vec::new(), Vec::new(), lexemes(text));
    let mut previous_end = 0;
    while let Some(first) = words.next() {
        let start = first.span.start as usize;
        let Some((sort, name, last)) = read_part(first, &mut words) else {
            previous_end = first.span.end as usize;
            loose.push(start..previous_end);
            continue;
        };
        let end = last.span.end as usize;
        let rest = text[end..].lines().next().unwrap_or_default().trim_end();
        let has_comment = rest.trim_start().starts_with("\\ ");
        parts.push(Part {
            sort,
            name,
            code: start..end,
            above: previous_end + comment_above(&text[previous_end..start]),
            after: end + if has_comment { rest.len() } else { 0 },
        });
        previous_end = end;
    }
    (parts, loose)
}

/// The sort, the name and the last word of the part that begins with `first`.
fn read_part<'a>(
    first: Lexeme<'a>,
    words: &mut impl Iterator<Item = Lexeme<'a>>,
) -> Option<(Sort, String, Lexeme<'a>)> {
    let opener = first.text.to_ascii_lowercase();
    let sigil = ["::", ":*", ":$", ":%", ":"]
        .into_iter()
        .find(|&sigil| opener.starts_with(sigil));
    let sort = match (sigil, opener.as_str()) {
        (Some(":%"), _) => Sort::Table,
        (Some(_), _) => Sort::Word,
        (_, "par" | "var") => Sort::Variable,
        (_, "const" | "enum" | "signal" | "symbol" | "import") => Sort::Constant,
        _ => return None,
    };
    let name = match sigil.map_or("", |sigil| &first.text[sigil.len()..]) {
        "" => words.next()?,
        text => Lexeme { text, ..first },
    };
    let (prefix, last) = match (sigil, opener.as_str()) {
        (Some(":$"), _) => ("$", words.find(|word| word.text == ";")?),
        (Some(_), _) => ("", words.find(|word| word.text == ";")?),
        (_, "enum") => ("enum ", words.find(|word| word.text == ";")?),
        (_, "par" | "var" | "const") => ("", words.next()?),
        _ => ("", name),
    };
    Some((sort, format!("{prefix}{}", name.text), last))
}

/// Where the whole lines of comment begin that the gap between two parts ends with.
fn comment_above(gap: &str) -> usize {
    let Some((lines, _)) = gap.rsplit_once('\n') else {
        return gap.len();
    };
    let starts = lines.rmatch_indices('\n').map(|(at, _)| at + 1);
    let starts = starts.map(|at| gap.len() - gap[at..].trim_start_matches([' ', '\t']).len());
    let comments = starts.take_while(|&at| gap[at..].starts_with("\\ "));
    comments.last().unwrap_or(gap.len())
}

/// Puts each part of `new` in place of the part of `text` with the same name, or else after the
/// others of its sort.
fn merge(text: &str, parts: &[Part], new: &str) -> String {
    let (old_parts, _) = parts_of(text);
    let (old_by_name, new_by_name) = (by_name(&old_parts), by_name(parts));
    let ends = [Sort::Constant, Sort::Variable, Sort::Word, Sort::Table].map(|sort| {
        let last = old_parts.iter().rfind(|old| old.sort <= sort);
        last.map_or(0, |old| old.after)
    });
    let place = |part: &Part| match old_by_name.get(&*part.name) {
        Some(old) => {
            // An old comment stays, unless a new one takes its place.
            let has_help = part.above < part.code.start;
            let start = if has_help { old.above } else { old.code.start };
            let has_remark = part.after > part.code.end;
            start..if has_remark { old.after } else { old.code.end }
        }
        None => ends[part.sort as usize]..ends[part.sort as usize],
    };
    let mut changes: Vec<&Part> = new_by_name.into_values().collect();
    changes.sort_unstable_by_key(|part| (place(part).start, part.sort, part.code.start));

    let (mut merged, mut copied) = (String::new(), 0);
    for (index, part) in changes.iter().enumerate() {
        let Range { start, end } = place(part);
        merged += &text[copied..start];
        merged += if start == end { "\n  " } else { "" };
        merged += &new[part.above..part.after];
        copied = end;
        let next = changes.get(index + 1).map(|next| place(next));
        let line_ends = next == Some(end..end) || text[end..].starts_with(['\r', '\n']);
        if part.after > part.code.end && !line_ends {
            merged.push('\n');
        }
    }
    merged + &text[copied..]
}

/// Of two parts with one name, the later counts.
fn by_name(parts: &[Part]) -> FxHashMap<&str, &Part> {
    parts.iter().map(|part| (&*part.name, part)).collect()
}
