//! The examples in the manual that are no program: a transcript, commands and a lesson.

use std::fs;
use std::path::Path;

use crate::run::{Ran, basement_in};
use crate::terminal::Setup;

/// The blocks of a page that are fenced as this language.
fn blocks(page: &str, language: &str) -> Vec<String> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("docs")
        .join(page);
    let text = fs::read_to_string(path).unwrap().replace('\r', "");
    let opening = format!("```{language}\n");
    let block = |rest: &str| rest.split_once("```").unwrap().0.replace("\\\n", "");
    text.split(&opening).skip(1).map(block).collect()
}

/// The arguments of each `basement` command in a block, without comment or redirection.
fn commands(block: &str) -> Vec<Vec<&str>> {
    fn arguments(line: &str) -> Vec<&str> {
        let line = line.strip_prefix("basement").unwrap();
        let pieces = line
            .split(['#', '<'])
            .next()
            .unwrap()
            .split('\'')
            .enumerate();
        let words = pieces.flat_map(|(index, piece)| match index % 2 {
            0 => piece.split_whitespace().collect(),
            _ => vec![piece],
        });
        words.collect()
    }
    let lines = block.lines().filter(|line| !line.is_empty());
    lines.map(arguments).collect()
}

#[test]
#[cfg(unix)]
fn the_prompts_transcript_is_what_a_terminal_shows() {
    let mut terminal = Setup::new(&[]).start();
    let mut shown = String::new();
    for line in blocks("prompt.md", "text")[0].lines() {
        if let Some(("> " | "| ", typed)) = line.split_at_checked(2) {
            terminal.wait_for(&format!("{shown}{}", &line[..1]));
            terminal.enter(typed);
        }
        shown += &format!("{line}\n");
    }
    terminal.wait_for(&format!("{shown}>"));
}

#[test]
fn the_prompts_script_runs() {
    let folder = tempfile::tempdir().unwrap();
    let swarm = "agent a :*x 7 0 do 1 0 move loop ; end-agent  0 a spawn drop";
    fs::write(folder.path().join("swarm.fs"), swarm).unwrap();
    let ran = basement_in(
        folder.path(),
        &commands(&blocks("prompt.md", "sh")[0])[0],
        "",
    );
    assert_eq!(
        (&*ran.stdout, &*ran.stderr, ran.status),
        ("1 ", "", Some(0))
    );
}

#[test]
#[cfg(unix)]
fn the_screen_and_the_lessons_begin_as_shown() {
    let blocks = [
        &blocks("screen.md", "sh")[0],
        &blocks("lessons.md", "sh")[0],
    ]
    .map(String::clone)
    .concat();
    let expected = [
        "Esc gives the keys to the panes",
        "Lesson 1 of 13",
        "Lesson 7 of 13",
        "┃ Lesson 1 of 13",
    ];
    assert_eq!(commands(&blocks).len(), expected.len());
    for (arguments, text) in commands(&blocks).iter().zip(expected) {
        Setup::new(arguments).start().wait_for(text);
    }
}

#[test]
fn the_sample_lesson_is_a_course_that_verifies_and_begins() {
    let folder = tempfile::tempdir().unwrap();
    let course = folder.path().join("my-course");
    fs::create_dir(&course).unwrap();
    fs::write(
        course.join("01-doubling.md"),
        &blocks("lessons.md", "markdown")[0],
    )
    .unwrap();
    let block = &blocks("lessons.md", "sh")[1];
    let run = |arguments: &Vec<&str>| basement_in(folder.path(), arguments, "");
    let runs: Vec<Ran> = commands(block).iter().map(run).collect();
    assert_eq!(
        (&*runs[0].stdout, runs[0].status),
        ("doubling: ok\n", Some(0))
    );
    assert!(runs[1].stdout.contains("Lesson 1 of 1: Doubling"));
}

fn column(csv: &str, heading: &str) -> Vec<String> {
    let mut reader = csv::Reader::from_reader(csv.as_bytes());
    let at = reader
        .headers()
        .unwrap()
        .iter()
        .position(|it| it == heading)
        .unwrap();
    reader
        .records()
        .map(|row| row.unwrap()[at].to_owned())
        .collect()
}

#[test]
fn the_sweep_has_a_row_for_each_combination() {
    let folder = tempfile::tempdir().unwrap();
    let model = "symbol EDGE  : marked ( key -- n ) drop RADIUS ;";
    fs::write(folder.path().join("model.fs"), model).unwrap();
    // Fewer seeds make the same point sooner.
    let block = blocks("mesh.md", "sh")[0].replace("1..100", "1..2");
    basement_in(folder.path(), &commands(&block)[0], "");
    let written = fs::read_to_string(folder.path().join("runs.csv")).unwrap();
    assert_eq!(
        column(&written, "found"),
        ["1", "2", "3"].map(|radius| [radius; 6]).concat()
    );
}

/// The other command of that block needs the chapter's listing.
#[test]
fn the_edge_finder_takes_the_ticks_in_the_table() {
    let block = &blocks("mesh.md", "sh")[1];
    let ran = basement_in(tempfile::tempdir().unwrap().path(), &commands(block)[1], "");
    let page = include_str!("../../docs/mesh.md");
    let rows = page.lines().filter(|line| {
        ["| 1 |", "| 2 |", "| 4 |"]
            .iter()
            .any(|vms| line.starts_with(vms))
    });
    let ticks: Vec<&str> = rows
        .map(|row| row.split('|').nth(5).unwrap().trim())
        .collect();
    assert_eq!(column(&ran.stdout, "ticks"), ticks);
}

#[test]
fn a_script_may_name_its_interpreter() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("hello"), &blocks("forth.md", "text")[0]).unwrap();
    assert_eq!(
        basement_in(folder.path(), &["hello"], "1 .").stdout,
        "Hello\n"
    );
}
