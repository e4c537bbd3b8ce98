//! `basement sweep`: one script, run over seeds and parameter values.

mod lists;
mod measure;
mod progress;
mod row;

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::sync::mpsc;

use basement_session::measure::Sheet;
use clap::parser::ValueSource;
use clap::{ArgMatches, Args};
use rayon::prelude::*;

use super::{Part, ProgramArguments, mesh_size};
use lists::{Numbers, numbers, parameter};
use progress::Progress;
use row::{FIGURES, Row, Untrue};

pub(super) use lists::named;

const MOST_RUNS: usize = 1_000_000;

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

    /// A further column: the cell or float that this Forth leaves after the run
    #[arg(long, value_name = "NAME=CODE", value_parser = named)]
    measure: Vec<(String, String)>,

    /// Where the CSV goes [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// How many runs go side by side [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=256))]
    threads: Option<u16>,
}

struct Sweep {
    arguments: Arguments,
    parts: Vec<Part>,
    /// Whether the command line has `--seeds`, and `--vms`. If not, the script may choose.
    gives_seeds: bool,
    gives_vms: bool,
}

/// One run's seed, its number of VMs, and then the value of each constant.
type Point = Vec<i64>;

pub fn run(arguments: Arguments, matches: &ArgMatches) -> io::Result<u8> {
    let parts = arguments.program.clone().in_order(matches);
    let is_given = |id| matches.value_source(id) == Some(ValueSource::CommandLine);
    let sweep = Sweep {
        arguments,
        parts,
        gives_seeds: is_given("seeds"),
        gives_vms: is_given("vms"),
    };
    if sweep.parts.is_empty() {
        return Err(io::Error::other("a sweep needs a file or `-e CODE` to run"));
    }
    let runs = sweep
        .axes()
        .try_fold(1_usize, |runs, axis| runs.checked_mul(axis.len()));
    let runs = runs.filter(|&runs| runs <= MOST_RUNS);
    let runs =
        runs.ok_or_else(|| io::Error::other(format!("a sweep has at most {MOST_RUNS} runs")))?;
    let out: Box<dyn Write> = match &sweep.arguments.output {
        Some(path) => Box::new(File::create(path).map_err(|error| {
            io::Error::other(basement_forth::file_fault("write", path, &error))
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

    /// Writes rows in order as they come in, and counts those of failed runs. It stops at a run
    /// that has not used the values that its row would name.
    fn write(
        &self,
        results: mpsc::Receiver<(usize, Result<Row, Untrue>)>,
        runs: usize,
        mut sheet: Sheet<impl Write>,
    ) -> io::Result<usize> {
        let Arguments {
            set,
            measure,
            output,
            ..
        } = &self.arguments;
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

        let mut progress = Progress::new(runs);
        let shares_terminal = output.is_none() && io::stdout().is_terminal();
        let (mut early, mut next, mut failures) = (BTreeMap::new(), 0, 0);
        for (index, row) in results {
            early.insert(index, row);
            while let Some(row) = early.remove(&next) {
                let Row { cells, failed } = row.map_err(|Untrue(why)| io::Error::other(why))?;
                if shares_terminal {
                    progress.erase();
                }
                sheet.row(cells)?;
                sheet.flush()?;
                (next, failures) = (next + 1, failures + usize::from(failed));
            }
            progress.advance();
        }
        Ok(failures)
    }
}
