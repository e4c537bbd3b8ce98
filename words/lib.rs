//! The source files that ship inside the binary: the prelude, examples, libraries, help
//! and lessons. They form a crate so that they are packaged with whatever uses them.

use std::path::Path;

use include_dir::{Dir, File, include_dir};

/// The words that are written in Forth, in the order in which they are compiled.
pub const PRELUDE: &str = concat!(
    include_str!("prelude/data.fs"),
    include_str!("prelude/core.fs"),
    include_str!("prelude/numbers.fs"),
    include_str!("prelude/double.fs"),
    include_str!("prelude/string.fs"),
    include_str!("prelude/tools.fs"),
    include_str!("prelude/search-order.fs"),
    include_str!("prelude/locals.fs"),
    include_str!("prelude/files.fs"),
    include_str!("prelude/facility.fs"),
    include_str!("prelude/float.fs"),
    include_str!("prelude/gforth.fs"),
    include_str!("prelude/cluster.fs"),
);

/// Every built-in word, on the line whose number is its row, and the address of its data.
/// Lines are only ever added, at the end.
pub const ROWS: &str = include_str!("rows.txt");

/// What the names of built-in files begin with, in messages and for `include`.
pub const ROOT: &str = "words";

static FOLDERS: [(&str, Dir<'_>); 6] = [
    ("examples", include_dir!("$CARGO_MANIFEST_DIR/examples")),
    ("help", include_dir!("$CARGO_MANIFEST_DIR/help")),
    ("lessons", include_dir!("$CARGO_MANIFEST_DIR/lessons")),
    ("library", include_dir!("$CARGO_MANIFEST_DIR/library")),
    ("prelude", include_dir!("$CARGO_MANIFEST_DIR/prelude")),
    ("sessions", include_dir!("$CARGO_MANIFEST_DIR/sessions")),
];

/// A file that is built in.
#[derive(Clone, Debug)]
pub struct BuiltIn {
    /// Such as `words/library/ports.fs`.
    pub name: String,
    /// Its lines end in `\n`, however the source was checked out.
    pub text: String,
}

impl BuiltIn {
    fn of(folder: &str, file: &File<'_>) -> BuiltIn {
        BuiltIn {
            name: format!("{ROOT}/{folder}/{}", file.path().display()),
            text: file.contents_utf8().unwrap_or_default().replace('\r', ""),
        }
    }
}

/// The files in one folder, in the order of their names.
pub fn folder(name: &str) -> Vec<BuiltIn> {
    let folders = FOLDERS.iter().filter(|(folder, _)| *folder == name);
    let mut files: Vec<&File<'_>> = folders.flat_map(|(_, folder)| folder.files()).collect();
    files.sort_by_key(|file| file.path());
    let built_in = |file| BuiltIn::of(name, file);
    files.into_iter().map(built_in).collect()
}

/// The file with a path such as `words/library/ports.fs`.
pub fn file(path: &Path) -> Option<BuiltIn> {
    let path = path.strip_prefix(ROOT).ok()?;
    FOLDERS.iter().find_map(|(name, folder)| {
        let file = folder.get_file(path.strip_prefix(name).ok()?)?;
        Some(BuiltIn::of(name, file))
    })
}
