//! Dependencies between the folders of `src/` run one way.
//!
//! Unit tests are let off: they may drive a folder with those that come after it.

use std::fs;
use std::path::{Path, PathBuf};

/// A path into the crate, and the file that has it.
struct Use {
    /// The file's module, from the crate's root.
    from: Vec<String>,
    to: Vec<String>,
}

fn source() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

/// The modules that a file declares, in its order.
fn modules_of(file: &str) -> Vec<String> {
    let text = fs::read_to_string(source().join(file)).unwrap();
    let declared = |line: &str| {
        let name = line.trim_start_matches("pub ").strip_prefix("mod ")?;
        Some(name.strip_suffix(';')?.to_owned())
    };
    text.lines().filter_map(declared).collect()
}

fn uses_under(path: &Path, module: &[String]) -> Vec<Use> {
    if path.is_file() {
        let text = fs::read_to_string(path).unwrap();
        return uses_in(&text, module);
    }
    let entries = path.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let entries = entries.filter(|path| path.extension().is_none_or(|it| it == "rs"));
    let uses = entries.flat_map(|path| match path.file_stem().unwrap().to_str().unwrap() {
        "tests" | "lib" | "main" => Vec::new(),
        "mod" => uses_under(&path, module),
        name => uses_under(&path, &[module, &[name.to_owned()]].concat()),
    });
    uses.collect()
}

/// Each path that begins with `crate` or `super`, with its braces multiplied out.
fn uses_in(text: &str, module: &[String]) -> Vec<Use> {
    let lines = text.lines().take_while(|line| *line != "mod tests {");
    let code: Vec<&str> = lines.filter(|it| !it.trim().starts_with("//")).collect();
    let code = code.join(" ").replace("::", " :: ");
    let is_in_word = |c: char| c.is_alphanumeric() || c == '_' || c == ':';
    let spaced = |c: char| match is_in_word(c) {
        true => c.to_string(),
        false => format!(" {c} "),
    };
    let code: String = code.chars().map(spaced).collect();
    let mut tokens = code.split_whitespace().peekable();
    let mut paths = Vec::new();
    while let Some(&token) = tokens.peek() {
        match token {
            "crate" | "super" => read_tree(&mut tokens, module.to_vec(), &mut paths),
            _ => drop(tokens.next()),
        }
    }
    let from = || module.to_vec();
    paths
        .into_iter()
        .map(|to| Use { from: from(), to })
        .collect()
}

type Tokens<'a> = std::iter::Peekable<std::str::SplitWhitespace<'a>>;

fn read_tree(tokens: &mut Tokens<'_>, mut path: Vec<String>, paths: &mut Vec<Vec<String>>) {
    while let Some(token) = tokens.next() {
        match token {
            "crate" => path.clear(),
            "super" => drop(path.pop()),
            "{" => {
                while tokens.next_if_eq(&"}").is_none() && tokens.peek().is_some() {
                    read_tree(tokens, path.clone(), paths);
                    tokens.next_if_eq(&",");
                }
                return;
            }
            name => path.push(name.to_owned()),
        }
        if tokens.next_if_eq(&"::").is_none() {
            break;
        }
    }
    paths.push(path);
}

/// Describes the uses that `is_wrong` objects to.
fn offences(uses: &[Use], is_wrong: impl Fn(&Use) -> bool) -> Vec<String> {
    let describe = |it: &Use| format!("{} uses {}", it.from.join("::"), it.to.join("::"));
    uses.iter()
        .filter(|it| is_wrong(it))
        .map(describe)
        .collect()
}

fn upward(uses: &[Use]) -> Vec<String> {
    let layers = modules_of("lib.rs");
    // What `lib.rs` exports comes from any layer, so it counts as above them all.
    let rank = |path: &[String]| {
        let layer = |first| layers.iter().position(|layer| layer == first);
        path.first().map(|it| layer(it).unwrap_or(layers.len()))
    };
    offences(uses, |it| rank(&it.to) > rank(&it.from))
}

fn across_notations(uses: &[Use]) -> Vec<String> {
    let mut notations = modules_of("notations/mod.rs");
    notations.retain(|name| source().join("notations").join(name).is_dir());
    assert!(notations.len() >= 4);
    let notation = |path: &[String]| {
        let after = path.iter().skip_while(|name| *name != "notations").nth(1);
        after.filter(|name| notations.contains(name)).cloned()
    };
    offences(uses, |it| {
        let both = notation(&it.from).zip(notation(&it.to));
        both.is_some_and(|(from, to)| from != to)
    })
}

#[test]
fn a_folder_uses_only_those_before_it_in_lib_rs() {
    let uses = uses_under(&source(), &[]);
    assert!(uses.len() > 1000);
    assert_eq!(upward(&uses), [""; 0]);
}

#[test]
fn no_notation_uses_another() {
    assert_eq!(across_notations(&uses_under(&source(), &[])), [""; 0]);
}

#[test]
fn offences_are_found_however_they_are_written() {
    let module = ["notations", "eel", "heap"].map(String::from);
    let text = "use crate::{source::Span, session::{self, views}};
        // crate::cli is only mentioned.
        pub(crate) fn f(_: crate::Session) { super::super::adm::g(super::term::X) }";
    let uses = uses_in(text, &module);
    let offender = |used| format!("notations::eel::heap uses {used}");
    assert_eq!(
        upward(&uses),
        ["session::self", "session::views", "Session"].map(offender)
    );
    assert_eq!(across_notations(&uses), ["notations::adm::g"].map(offender));
}
