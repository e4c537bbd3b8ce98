//! `basement sweep`: one script, run over seeds and parameter values.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::mpsc;

use clap::{ArgMatches, Args};
use indicatif::{ProgressBar, ProgressStyle};
use rayon::prelude::*;

use super::{Part, ProgramArguments, mesh_size};
use crate::session::measure::Sheet;
use crate::session::{Options, Output, Session, State, Want};
use crate::source::Severity;

const MOST_RUNS: usize = 1_000_000;
/// How much of a run's output its row keeps: about what a spreadsheet's cell holds.
const OUTPUT_BYTES: usize = 30_000;

#[derive(Debug, Args)]
pub struct Arguments {
    #[command(flatten)]
    program: ProgramArguments,

    /// The seeds, such as 1..100 or 3,5,8
    #[arg(long, alias = "seed", value_name = "LIST", default_value = "1", value_parser = numbers)]
    seeds: Numbers,

    /// A constant and the values that it takes, such as RADIUS=1..3 or LOAD=10..90..20
    #[arg(long, value_name = "NAME=LIST", value_parser = parameter)]
    set: Vec<(String, Numbers)>,

    /// The numbers of VMs on each node, such as 1,2,4
    #[arg(long, value_name = "LIST", default_value = "4", value_parser = numbers)]
    vms: Numbers,

    /// The size of the mesh
    #[arg(long, value_name = "WxH", default_value = "1x1", value_parser = mesh_size)]
    mesh: (u32, u32),

    /// A further column: the number that this Forth leaves after the run
    #[arg(long, value_name = "NAME=CODE", value_parser = named)]
    measure: Vec<(String, String)>,

    /// Where the CSV goes [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// How many runs go side by side [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=256))]
    threads: Option<u16>,
}

#[derive(Clone, Debug)]
struct Numbers(Vec<i64>);

/// Numbers and ranges between commas. A range includes both ends, and may have a step.
fn numbers(list: &str) -> Result<Numbers, String> {
    let mut all = Vec::new();
    for item in list.split(',') {
        let parts: Result<Vec<i64>, _> = item
            .split("..")
            .map(|part| part.trim().trim_start_matches('=').parse())
            .collect();
        let (first, last, step) = match parts.as_deref() {
            Ok(&[only]) => (only, only, 1),
            Ok(&[first, last]) if first <= last => (first, last, 1),
            Ok(&[first, last, step]) if first <= last && step > 0 => (first, last, step as usize),
            _ => {
                return Err(format!(
                    "`{item}` is neither a whole number nor a range like 1..10"
                ));
            }
        };
        all.extend((first..=last).step_by(step).take(MOST_RUNS + 1));
    }
    Ok(Numbers(all))
}

pub(super) fn named(text: &str) -> Result<(String, String), String> {
    let split = text
        .split_once('=')
        .filter(|(name, _)| !name.is_empty() && !name.contains(char::is_whitespace));
    let (name, rest) = split.ok_or("begin with a name and `=`")?;
    Ok((name.to_owned(), rest.to_owned()))
}

fn parameter(text: &str) -> Result<(String, Numbers), String> {
    let (name, list) = named(text)?;
    Ok((name, numbers(&list)?))
}

struct Sweep {
    arguments: Arguments,
    parts: Vec<Part>,
}

/// One run's seed, its number of VMs, and then the value of each constant.
type Point = Vec<i64>;

pub fn run(arguments: Arguments, matches: &ArgMatches) -> io::Result<u8> {
    let parts = arguments.program.clone().in_order(matches);
    let sweep = Sweep { arguments, parts };
    if sweep.parts.is_empty() {
        return Err(io::Error::other("a sweep needs a file or `-e CODE` to run"));
    }
    let runs = sweep
        .axes()
        .try_fold(1_usize, |runs, axis| runs.checked_mul(axis.len()));
    let runs = runs.filter(|&runs| runs <= MOST_RUNS);
    let runs =
        runs.ok_or_else(|| io::Error::other(format!("a sweep has at most {MOST_RUNS} runs")))?;
    let out: Box<dyn Write> =
        match &sweep.arguments.output {
            Some(path) => Box::new(File::create(path).map_err(|error| {
                io::Error::other(crate::forth::file_fault("write", path, &error))
            })?),
            None => Box::new(io::stdout()),
        };
    let threads = sweep.arguments.threads.map_or(0, usize::from);
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .build()
        .map_err(io::Error::other)?;

    let (sender, results) = mpsc::channel();
    let failures = std::thread::scope(|scope| {
        let sweep = &sweep;
        let work = move |index| sender.send((index, sweep.row(&sweep.point(index)))).ok();
        scope.spawn(move || pool.install(|| (0..runs).par_bridge().try_for_each(work)));
        sweep.write(results, runs, Sheet::new(out))
    })?;
    if failures > 0 {
        writeln!(
            io::stderr(),
            "error: {failures} of {runs} runs have failed; the `error` column says why"
        )?;
    }
    Ok((failures > 0).into())
}

impl Sweep {
    fn axes(&self) -> impl Iterator<Item = &[i64]> {
        let Arguments {
            seeds, vms, set, ..
        } = &self.arguments;
        [seeds, vms]
            .into_iter()
            .chain(set.iter().map(|(_, values)| values))
            .map(|values| &values.0[..])
    }

    /// The run with this number. The seed changes fastest.
    fn point(&self, mut index: usize) -> Point {
        let pick = |axis: &[i64]| {
            let value = axis[index % axis.len()];
            index /= axis.len();
            value
        };
        self.axes().map(pick).collect()
    }

    /// Writes rows in order as they come in, and counts those of failed runs.
    fn write(
        &self,
        results: mpsc::Receiver<(usize, Row)>,
        runs: usize,
        mut sheet: Sheet<impl Write>,
    ) -> io::Result<usize> {
        let Arguments { set, measure, .. } = &self.arguments;
        let names = set
            .iter()
            .map(|(name, _)| name)
            .chain(measure.iter().map(|(name, _)| name));
        let headings = ["seed", "vms"].into_iter().chain(names.map(String::as_str));
        sheet.row(
            headings
                .chain(FIGURES)
                .chain(["output", "error", "command"]),
        )?;

        let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} runs, {eta} to go");
        let bar = ProgressBar::new(runs as u64).with_style(style.map_err(io::Error::other)?);
        let (mut early, mut next, mut failures) = (BTreeMap::new(), 0, 0);
        for (index, row) in results {
            bar.inc(1);
            early.insert(index, row);
            while let Some(Row { cells, failed }) = early.remove(&next) {
                bar.suspend(|| sheet.row(cells).and_then(|()| sheet.flush()))?;
                (next, failures) = (next + 1, failures + usize::from(failed));
            }
        }
        bar.finish_and_clear();
        Ok(failures)
    }

    fn row(&self, point: &Point) -> Row {
        let mut run = Run::default();
        let options = Options {
            mesh: self.arguments.mesh,
            seed: point[0] as u64,
            vms: usize::try_from(point[1]).unwrap_or(0),
            threads: 1,
            ..Options::default()
        };
        match Session::new(&options) {
            Ok(session) => self.play(point, session, &mut run),
            Err(refusal) => run.error = Some(refusal.message),
        }
        run.numbers
            .resize(self.arguments.measure.len() + FIGURES.len(), String::new());
        let failed = run.error.is_some();
        let output = String::from_utf8_lossy(&run.output).trim().to_owned();
        let texts = [output, run.error.unwrap_or_default(), self.command(point)];
        let cells = point
            .iter()
            .map(i64::to_string)
            .chain(run.numbers)
            .chain(texts)
            .collect();
        Row { cells, failed }
    }

    fn constants(&self, point: &Point) -> impl Iterator<Item = (String, i64)> {
        let names = self.arguments.set.iter().map(|(name, _)| name.clone());
        names.zip(point[2..].iter().copied())
    }

    fn play(&self, point: &Point, mut session: Session, run: &mut Run) {
        let constants: Vec<Part> = self
            .constants(point)
            .map(|(name, value)| Part::Constant(name, value))
            .collect();
        for part in constants.iter().chain(&self.parts) {
            part.load_into(&mut session);
            if !run.finish(&mut session) {
                break;
            }
        }
        let (world, totals) = (session.world(), session.world().totals());
        let census = &world.census;
        let figures = [
            world.now,
            census.alive,
            census.born,
            census.peak,
            totals.parked,
            totals.instructions,
            totals.migrations,
            totals.tuples,
        ];
        for (name, code) in &self.arguments.measure {
            let measured = session.eval(code).map_err(|error| error.message);
            let value = measured.and_then(|_| {
                session
                    .stack()
                    .last()
                    .copied()
                    .ok_or("it leaves no number".to_owned())
            });
            let value = value.map_err(|cause| {
                run.error
                    .get_or_insert(format!("--measure {name}: {cause}"))
            });
            run.numbers
                .push(value.map(|value| value.to_string()).unwrap_or_default());
        }
        run.numbers.extend(figures.map(|figure| figure.to_string()));
    }

    /// The command that repeats one run by itself.
    fn command(&self, point: &Point) -> String {
        let (width, height) = self.arguments.mesh;
        let mut words = vec![format!(
            "basement --seed {} --vms {}",
            point[0] as u64, point[1]
        )];
        words.extend((width * height > 1).then(|| format!("--mesh {width}x{height}")));
        words.extend(
            self.constants(point)
                .map(|(name, value)| format!("--set {}", quoted(&format!("{name}={value}")))),
        );
        words.extend(self.parts.iter().filter_map(|part| match part {
            Part::File(path) => Some(quoted(&path.to_string_lossy())),
            Part::Code(code) => Some(format!("-e {}", quoted(code))),
            _ => None,
        }));
        words.join(" ")
    }
}

const FIGURES: [&str; 8] = [
    "ticks",
    "agents",
    "born",
    "peak",
    "faults",
    "instructions",
    "migrations",
    "tuples",
];

struct Row {
    cells: Vec<String>,
    failed: bool,
}

#[derive(Default)]
struct Run {
    numbers: Vec<String>,
    output: Vec<u8>,
    /// The first error, of the script or of an agent.
    error: Option<String>,
}

impl Run {
    /// Runs what the session has been given. False if that has ended the session.
    fn finish(&mut self, session: &mut Session) -> bool {
        loop {
            let state = session.advance();
            for output in session.take_output() {
                match output {
                    Output::Text(bytes) => self.output.extend(bytes),
                    Output::Agent { text, .. } => self.output.extend(text.into_bytes()),
                    Output::Report(report) if report.severity == Severity::Error => {
                        let place = report
                            .place
                            .map(|place| format!("{place}: "))
                            .unwrap_or_default();
                        self.error.get_or_insert(place + &report.message);
                    }
                    Output::Report(_) => {}
                }
            }
            self.output.truncate(OUTPUT_BYTES);
            match state {
                State::Busy => {}
                State::Wants(Want::Command) => return true,
                State::Wants(_) => session.interrupt(),
                State::Finished(_) => return false,
            }
        }
    }
}

/// A word as a POSIX shell reads it.
fn quoted(word: &str) -> String {
    if word
        .chars()
        .all(|c| c.is_alphanumeric() || "-_./=".contains(c))
    {
        word.to_owned()
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}
