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
fn a_sweep_stops_rather_than_name_a_value_that_a_run_has_not_used() {
    let folder = folder_with("model.am", "entity e() { definition P = 3 }");
    basement_in(folder.path(), &["-e", "9 seed save-session nine.ron"], "");
    let (set, again) = (
        "--set=P=1..2",
        "`P` the value 1, but the script defines it again",
    );
    for (option, script, why) in [
        (
            set,
            "-econst P 3  P .",
            "(-e):1:1: --set gives `P` the value 1",
        ),
        (set, "-e3 constant P  P .", again),
        (set, "-e3 value P  P .", again),
        (set, "-e: P 3 ;  P .", again),
        (set, "-eagent a const P 3 :*x P . ; end-agent", again),
        (set, "-e.( PP)", "never reads it"),
        (set, "model.am", "never reads it"),
        ("--seeds=1..2", "-e7 seed", "(-e):1:3: --seeds gives 1"),
        ("--seeds=1..2", "-e7 ' seed catch", "changes what --seeds"),
        ("--seeds=1..2", "nine.ron", "to 9, by loading an image"),
        (
            "--vms=1,2",
            "-e8 vms 1 vms",
            "--vms gives 1, but the script changes that to 8",
        ),
    ] {
        let ran = sweep(&folder, &[option, script]);
        assert!(ran.stderr.contains(why), "{script}: {}", ran.stderr);
        assert_eq!((ran.stdout.lines().count(), ran.status), (1, Some(1)));
    }
}

#[test]
fn a_script_may_have_defaults_and_choose_what_no_option_gives() {
    let folder = tempfile::tempdir().unwrap();
    let default = "-e[undefined] P [if] const P 3 [then]  P value P  1 +to P  P .  P seed  2 vms";
    let table = sweep(&folder, &["--set=P=1..2", default]).stdout;
    assert_eq!(column(&table, "output"), ["2", "3"]);
    assert_eq!(column(&table, "seed"), ["2", "3"]);
    assert_eq!(column(&table, "vms"), ["2", "2"]);

    let midway = "-eagent a :*x 1 drop ; end-agent  0 a spawn drop settle  2 vms";
    assert_eq!(column(&sweep(&folder, &[midway]).stdout, "vms"), ["varies"]);

    let alone = basement_in(folder.path(), &["--set=P=1", "-econst P 3  P ."], "");
    assert_eq!((&*alone.stdout, alone.status), ("3 ", Some(0)));
    assert!(
        alone.stderr.contains("defines it again"),
        "{}",
        alone.stderr
    );
}

#[test]
fn a_measure_is_the_one_number_that_its_code_leaves() {
    let folder = tempfile::tempdir().unwrap();
    for (code, cell, error) in [
        ("0.5e", "0.5", ""),
        ("1e 3e f/", "0.3333333333333333", ""),
        ("7", "7", ""),
        ("2*", "14", ""),
        ("abs", "7", ""),
        ("", "7", ""),
        ("0.5", "", "0.5 is a double, and 0.5e a float"),
        ("1 2 3", "", "it leaves 3 numbers"),
        ("1 1e", "", "it leaves 2 numbers"),
        ("now .", "", "it leaves no number"),
    ] {
        let ran = sweep(&folder, &["-e7 bye 8", &format!("--measure=x={code}")]);
        assert_eq!(column(&ran.stdout, "x"), [cell], "{code}");
        assert!(column(&ran.stdout, "error")[0].ends_with(error), "{code}");
        assert_eq!(ran.status == Some(0), error.is_empty(), "{code}");
    }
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
