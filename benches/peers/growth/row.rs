//! The rows of the table. One is written like this:
//!
//! ```text
//! == 3000 tools in a box
//! %pios
//! * tool t${i}  ${i} Print  end-tool
//! @t${n} Call
//! => ${n}
//! ```
//!
//! | Line | Meaning |
//! |---|---|
//! | `== N NAME` | Begins a row, whose small size is N |
//! | `* TEXT` | A line of source for each i from 1 to n |
//! | `+ TEXT` | The same, on one line |
//! | `=> TEXT` | The words with which the output has to end, to show that the work was done. `check` has only its status |
//! | `$ ARGUMENTS` | The command line, if it is not [`ARGUMENTS`]. The source is in `row.fs` |
//! | `!! REASON` | Why the row may be over the bounds |
//!
//! Any other line is source. In all of them, `${n}` stands for the size and `${sum}` for the sum
//! from 1 to n. [`expand`] has the other such names.

/// Idle threads look for work for a while, which would count as CPU time.
const ARGUMENTS: &str = "--threads 1 row.fs";

#[derive(Default)]
pub struct Row {
    pub name: String,
    pub n: u64,
    pub excuse: Option<&'static str>,
    arguments: Option<&'static str>,
    source: Vec<&'static str>,
    ending: Option<&'static str>,
}

/// The rows of an area's table. What stands before the first is a comment.
pub fn parse(area: &str, table: &'static str) -> Vec<Row> {
    let row = |text: &'static str| {
        let mut lines = text.lines();
        let heading = lines.next().and_then(|line| line.split_once(' '));
        let (n, name) = heading.expect("a row has a size and a name");
        let mut row = Row {
            name: format!("{area}: {name}"),
            n: n.parse().expect("a row's size is a number"),
            ..Row::default()
        };
        for line in lines {
            match line.split_once(' ') {
                Some(("=>", ending)) => row.ending = Some(ending),
                Some(("$", arguments)) => row.arguments = Some(arguments),
                Some(("!!", reason)) => row.excuse = Some(reason),
                _ => row.source.push(line),
            }
        }
        let is_proved =
            row.ending.is_some() || row.arguments.is_some_and(|it| it.starts_with("check"));
        assert!(is_proved, "`{name}` has to print something");
        row
    };
    table.split("\n== ").skip(1).map(row).collect()
}

fn expand(template: &str, i: u64, n: u64) -> String {
    let mut pieces = template.split("${");
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let (name, rest) = piece.split_once('}').expect("`${` is closed");
        let value = match name {
            "n" => n,
            "sum" => n * (n + 1) / 2,
            "i" => i,
            "i-1" => i - 1,
            "i+1" => i + 1,
            "n-i" => n - i,
            "n-i+1" => n - i + 1,
            // The i-th node of a mesh that is 100 wide.
            "x" => (i - 1) % 100,
            "y" => (i - 1) / 100,
            "height" => n.div_ceil(100),
            _ => panic!("`{name}` stands for nothing"),
        };
        text += &(value.to_string() + rest);
    }
    text
}

impl Row {
    pub fn source(&self, n: u64) -> String {
        let mut source = String::new();
        for line in &self.source {
            match line.split_once(' ') {
                Some(("*", each)) => source.extend((1..=n).map(|i| expand(each, i, n) + "\n")),
                Some(("+", each)) => source.extend((1..=n).map(|i| expand(each, i, n) + " ")),
                _ => source += &(expand(line, n, n) + "\n"),
            }
        }
        source
    }

    pub fn arguments(&self, n: u64) -> String {
        expand(self.arguments.unwrap_or(ARGUMENTS), n, n)
    }

    pub fn ending(&self, n: u64) -> String {
        expand(self.ending.unwrap_or_default(), n, n)
    }
}
