//! Sweeps, measurements over time, and grids of sensor values.

use std::fs;

use tempfile::TempDir;

use crate::run::{Ran, basement_in};

const WALK: &str = "
    agent walker par left integer
      :*step -1 1 random 0 2dup ?link if move else 2drop then  -1 left +!  1 1 out ;
      :%t |step left @ ?step . ; t
    end-agent
    9 1 mesh  4 0 visit  STEPS 1 walker spawn constant it  settle  it where drop .";

fn folder_with(name: &str, contents: impl AsRef<[u8]>) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join(name), contents).unwrap();
    folder
}

/// The cells under one heading.
fn column(table: &str, heading: &str) -> Vec<String> {
    let mut reader = csv::Reader::from_reader(table.as_bytes());
    let at = reader
        .headers()
        .unwrap()
        .iter()
        .position(|name| name == heading)
        .unwrap();
    reader
        .records()
        .map(|row| row.unwrap()[at].to_owned())
        .collect()
}

fn sweep(folder: &TempDir, options: &[&str]) -> Ran {
    basement_in(folder.path(), &[&["sweep"], options].concat(), "")
}

#[test]
fn a_sweep_has_a_row_for_each_run_and_each_can_be_repeated() {
    let folder = folder_with("walk.fs", WALK);
    let options = [
        "walk.fs",
        "--seeds",
        "1..4",
        "--set",
        "STEPS=10..30..20",
        "--measure",
        "twice=tuples 2*",
    ];
    let table = sweep(&folder, &options).stdout;
    assert_eq!(
        column(&table, "seed"),
        ["1", "2", "3", "4", "1", "2", "3", "4"]
    );
    assert_eq!(
        column(&table, "twice"),
        ["20", "20", "20", "20", "60", "60", "60", "60"]
    );
    assert_eq!(
        table,
        sweep(&folder, &[&options[..], &["--threads", "1"]].concat()).stdout
    );

    let outputs = column(&table, "output");
    assert!(outputs.iter().any(|output| *output != outputs[0]));
    for (command, output) in column(&table, "command").iter().zip(outputs) {
        let arguments: Vec<&str> = command.split(' ').skip(1).collect();
        assert_eq!(
            basement_in(folder.path(), &arguments, "").stdout.trim(),
            output
        );
    }
}

#[test]
fn a_failed_run_keeps_its_row_and_says_why() {
    let ran = sweep(
        &folder_with("x.fs", "6 D / ."),
        &["x.fs", "--set", "D=-1..1"],
    );
    assert_eq!(column(&ran.stdout, "output"), ["-6", "", "6"]);
    assert_eq!(
        column(&ran.stdout, "error"),
        ["", "x.fs:1:5: division by zero", ""]
    );
    assert_eq!(ran.status, Some(1));
}

#[test]
fn text_stays_text_in_a_spreadsheet() {
    let folder = tempfile::tempdir().unwrap();
    for (printed, cell) in [
        ("=1+2", "'=1+2"),
        ("@a", "'@a"),
        ("1/2", "'1/2"),
        ("007", "'007"),
        ("-4", "-4"),
        ("a,b", "a,b"),
    ] {
        let ran = sweep(&folder, &["-e", &format!(".( {printed})")]);
        assert_eq!(column(&ran.stdout, "output"), [cell]);
    }
}

#[test]
fn statistics_follow_the_run_and_leave_it_alone() {
    let folder = folder_with("walk.fs", WALK);
    let code =
        "save-stats all.csv every 100  save-stats nodes.csv per-node every 100  save-plot run.svg
        now . instructions . migrations .";
    let ran = basement_in(
        folder.path(),
        &["--set", "STEPS=20", "walk.fs", "-e", code],
        "",
    );
    let read = |name| fs::read_to_string(folder.path().join(name)).unwrap();
    let (all, nodes) = (read("all.csv"), read("nodes.csv"));

    let last = |heading| column(&all, heading).pop().unwrap();
    let totals: Vec<&str> = ran.stdout.split_whitespace().skip(1).collect();
    assert_eq!(
        totals,
        [last("tick"), last("instructions"), last("migrations")]
    );
    assert_eq!((&*column(&all, "tuples")[0], &*last("tuples")), ("0", "20"));
    assert!(column(&all, "agents").iter().all(|agents| agents == "1"));
    let loads: Vec<f64> = column(&all, "highest_load")
        .iter()
        .map(|load| load.parse().unwrap())
        .collect();
    assert!(
        loads[1] > 0.0 && loads.iter().all(|&load| load <= 1.0),
        "{loads:?}"
    );

    let tuples: Vec<u32> = column(&nodes, "tuples")
        .iter()
        .map(|count| count.parse().unwrap())
        .collect();
    assert_eq!(tuples.len(), 9 * loads.len());
    assert_eq!(tuples[tuples.len() - 9..].iter().sum::<u32>(), 20);
    assert!(read("run.svg").starts_with("<svg") && read("run.svg").contains("Population"));
}

fn load_grid(contents: impl AsRef<[u8]>, options: &str) -> Ran {
    let show = ":noname mesh-size nip 0 do mesh-size drop 0 do i j visit 7 0b10 2 rd . loop .\" / \" loop ; execute";
    let code = format!("7 load-grid grid.csv {options}\n{show}");
    basement_in(folder_with("grid.csv", contents).path(), &["-e", &code], "")
}

#[test]
fn a_grid_is_read_however_it_was_saved() {
    for text in [
        "1.5,2\n-3,1000\n",
        "\u{feff}1.5,2\r\n-3,1000",
        "Strain at noon\n\n1,5;2\n;\n\u{2212}3;1.000,0\n\n",
        "sep=;\nleft;right\n1,50;2;\n-3;1\u{a0}000;\n",
        "\twest\teast\nnorth\t1.5\t2\nsouth\t-3\t1000\n",
        ",0,1\n0,1.5,2\n1,-3,1e3\n",
        "\"1,5\",\"2\"\n\"-3\",\"1000\"\n",
        "# strain\n 1.5   2\n-3  1000\n",
    ] {
        let ran = load_grid(text, "times 10");
        assert_eq!(
            (&*ran.stdout, &*ran.stderr),
            ("15 20 / -30 10000 / ", ""),
            "{text:?}"
        );
    }
}

#[test]
fn a_grid_that_is_wrong_or_ambiguous_is_refused_at_its_place() {
    for (text, cause, line) in [
        (
            "1,2\n\n3\n4,5\n",
            "this row has 1 values, and the first has 2",
            3,
        ),
        ("1,2\n3,n/a\n", "column 2: `n/a` is not a number", 2),
        ("1,2\n#DIV/0!,4\n", "`#DIV/0!` is not a number", 2),
        ("1,2,3\n4,,6\n", "column 2 is empty", 2),
        (
            "1;2\n3;1.234\n",
            "`1.234` could be a fraction or thousands",
            2,
        ),
        ("a title\n", "it has no numbers", 1),
    ] {
        let ran = load_grid(text, "");
        assert!(
            ran.stderr.contains(cause) && ran.stderr.contains(&format!("grid.csv:{line}:")),
            "{}",
            ran.stderr
        );
    }
    assert!(
        load_grid("1.4,2.6\n", "")
            .stderr
            .contains("2 values have been rounded")
    );
}
