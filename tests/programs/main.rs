//! Runs every program in this folder's subfolders, and every example in the docs.
//!
//! A program says in its comments what it has to do:
//!
//! - `expect: TEXT` is its next line of output. Spaces at a line's end do not count,
//!   and `FILE` stands for the program's own path.
//! - `expect-error: TEXT` is in what it reports, and it ends with status 1.
//! - `expect-report: TEXT` is in what it reports. Without either, it reports nothing.
//! - `options: ...` go on its command line.
//!
//! A file whose name begins with `_` is no test: others include it. In the docs, an
//! example is a fenced block marked `forth`, or with another notation's extension.

#[path = "../e2e/run.rs"]
#[expect(dead_code, reason = "the other test binary uses the rest")]
mod run;

use std::fs;
use std::path::{Path, PathBuf};

use libtest_mimic::{Arguments, Failed, Trial};

const NOTATIONS: [&str; 7] = ["forth", "afl", "pios", "am", "adm", "scriptic", "eel"];

fn main() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let subjects = entries(&root.join("tests/programs"))
        .into_iter()
        .filter(|path| path.is_dir());
    let programs = subjects.flat_map(|subject| entries(&subject));
    let programs = programs.filter(|path| path.is_file() && !name_of(path).starts_with('_'));
    let pages = entries(&root.join("docs"))
        .into_iter()
        .chain([root.join("README.md")]);
    let pages = pages.filter(|path| path.extension().is_some_and(|extension| extension == "md"));

    let trials = programs.map(program).chain(pages.flat_map(examples));
    libtest_mimic::run(&Arguments::from_args(), trials.collect()).exit();
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let mut paths: Vec<PathBuf> = entries.collect();
    paths.sort();
    paths
}

fn name_of(path: &Path) -> String {
    path.file_name().unwrap().to_string_lossy().into_owned()
}

fn program(path: PathBuf) -> Trial {
    let name = format!("{}/{}", name_of(path.parent().unwrap()), name_of(&path));
    Trial::test(name, move || {
        let text = fs::read_to_string(&path)?;
        if !text.contains("expect") {
            return Err("this program expects nothing".into());
        }
        check(&path, &text, true)
    })
}

fn examples(page: PathBuf) -> Vec<Trial> {
    let text = fs::read_to_string(&page).unwrap();
    let mut lines = text.lines().zip(1..);
    let mut trials = Vec::new();
    while let Some((fence, number)) = lines.find(|(line, _)| line.starts_with("```")) {
        let block = lines
            .by_ref()
            .map(|(line, _)| line)
            .take_while(|&line| line != "```");
        let code: String = block.map(|line| format!("{line}\n")).collect();
        if let Some(notation) = NOTATIONS
            .into_iter()
            .find(|&notation| notation == &fence[3..])
        {
            trials.push(Trial::test(
                format!("docs/{}:{number}", name_of(&page)),
                move || {
                    let folder = tempfile::tempdir()?;
                    let path = folder.path().join(format!("example.{notation}"));
                    fs::write(&path, &code)?;
                    check(&path, &code, code.contains("expect:"))
                },
            ));
        }
    }
    trials
}

/// What follows a marker on each line that has it.
fn marked<'a>(text: &'a str, marker: &'a str) -> impl Iterator<Item = &'a str> {
    let found = text.lines().filter_map(move |line| line.split_once(marker));
    found.map(|(_, rest)| rest.strip_prefix(' ').unwrap_or(rest).trim_end())
}

fn check(path: &Path, text: &str, output_counts: bool) -> Result<(), Failed> {
    let options = marked(text, " options:").flat_map(str::split_whitespace);
    let arguments: Vec<&str> = options.chain(path.to_str()).collect();
    let ran = run::basement_in(tempfile::tempdir()?.path(), &arguments, "");

    let errors: Vec<&str> = marked(text, "expect-error:").collect();
    let reports: Vec<&str> = marked(text, "expect-report:")
        .chain(errors.clone())
        .collect();
    let expected: Vec<&str> = marked(text, "expect:").collect();
    let stdout = ran.stdout.replace(&*path.to_string_lossy(), "FILE");
    let printed: Vec<&str> = stdout.lines().map(str::trim_end).collect();
    let flaw = if let Some(missing) = reports.iter().find(|&report| !ran.stderr.contains(report)) {
        format!("it has not reported: {missing}")
    } else if reports.is_empty() && !ran.stderr.is_empty() {
        "it has reported something".to_owned()
    } else if output_counts && printed != expected {
        format!("it should have printed:\n{}", expected.join("\n"))
    } else if ran.status != Some(i32::from(!errors.is_empty())) {
        format!("it has ended with status {:?}", ran.status)
    } else {
        return Ok(());
    };
    Err(format!(
        "{flaw}\n--- printed:\n{}\n--- reported:\n{}",
        ran.stdout, ran.stderr
    )
    .into())
}
