//! One run of a sweep, and its row.

use basement_forth::Forth;
use basement_session::measure::{Label, Labels, overriding, reads_constant};
use basement_session::{Output, Shell, State, Want};
use basement_vm::source::{Report, Severity};

use super::measure::measure;
use super::{Point, Sweep};
use crate::cli::{Part, SET_SOURCE};
use crate::{Options, Session};

/// How much of a run's output its row keeps: about what a spreadsheet's cell holds.
const OUTPUT_BYTES: usize = 30_000;

impl Sweep {
    pub(super) fn row(&self, point: &Point) -> Result<Row, Untrue> {
        let mut run = Run::default();
        let options = Options {
            mesh: self.arguments.mesh,
            seed: point[0] as u64,
            vms: usize::try_from(point[1]).unwrap_or(0),
            threads: 1,
            ..Options::default()
        };
        let mut cells: Vec<String> = point.iter().map(i64::to_string).collect();
        match Session::new(&options) {
            Ok(mut session) => {
                let shell = &mut session.shell();
                shell.runtime.guard_memory(None);
                shell.prompt.labels = Some(self.labels(point));
                self.play(point, shell, &mut run);
                self.check_constants(point, shell, &run)?;
                for (cell, label) in cells.iter_mut().zip(true_labels(shell, &run)?) {
                    match label {
                        Label::Chosen(value) => *cell = (value as i64).to_string(),
                        Label::Varied => *cell = "varies".to_owned(),
                        Label::Given { .. } | Label::Contradicted => {}
                    }
                }
            }
            Err(refusal) => run.error = Some(refusal.message),
        }
        run.numbers
            .resize(self.arguments.measure.len() + FIGURES.len(), String::new());
        let failed = run.error.is_some();
        let mut output = String::from_utf8_lossy(&run.output).trim().to_owned();
        output.extend(run.is_cut.then_some(" …"));
        cells.extend(run.numbers);
        cells.extend([output, run.error.unwrap_or_default(), self.command(point)]);
        Ok(Row { cells, failed })
    }

    fn labels(&self, point: &Point) -> Labels {
        let label = |value, is_given, option| match is_given {
            true => Label::Given { value, option },
            false => Label::Chosen(value),
        };
        Labels {
            seed: label(point[0] as u64, self.gives_seeds, "--seeds"),
            vms: label(point[1] as u64, self.gives_vms, "--vms"),
        }
    }

    /// Holds that the script has read each constant, and given none another meaning.
    fn check_constants(&self, point: &Point, shell: &Shell<'_>, run: &Run) -> Result<(), Untrue> {
        let sources = &shell.prompt.forth.sources;
        for (name, value) in self.constants(point) {
            if let Some(place) = overriding(shell.prompt, &name, value) {
                let report = sources.report(Severity::Error, place);
                let help = report.help.as_deref().unwrap_or_default();
                return Err(Untrue(format!("{}\n  help: {help}", in_one_line(&report))));
            }
            let own = sources.all.iter().skip(Forth::PRELUDE.0 as usize);
            let mut script = own.filter(|source| &*source.name != SET_SOURCE);
            // A run that has failed may not have come to the file that reads it.
            if run.error.is_none() && !script.any(|source| reads_constant(source, &name)) {
                let why = format!("--set gives `{name}` values, but the script never reads it");
                return Err(Untrue(why));
            }
        }
        Ok(())
    }

    fn constants(&self, point: &Point) -> impl Iterator<Item = (String, i64)> {
        let names = self.arguments.set.iter().map(|(name, _)| name.clone());
        names.zip(point[2..].iter().copied())
    }

    fn play(&self, point: &Point, shell: &mut Shell<'_>, run: &mut Run) {
        let constants: Vec<Part> = self
            .constants(point)
            .map(|(name, value)| Part::Constant(name, value))
            .collect();
        for part in constants.iter().chain(&self.parts) {
            part.load_into(shell);
            if !run.finish(shell) {
                shell.reopen();
                break;
            }
        }
        let (world, totals) = (shell.world(), shell.world().totals());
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
            let value = measure(shell, code).map_err(|cause| {
                run.error
                    .get_or_insert(format!("--measure {name}: {cause}"))
            });
            run.numbers.push(value.unwrap_or_default());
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
            Part::Session(_) | Part::Constant(..) => None,
        }));
        words.join(" ")
    }
}

/// The seed and the number of VMs that a run has had.
fn true_labels(shell: &Shell<'_>, run: &Run) -> Result<[Label; 2], Untrue> {
    let settings = &shell.world().settings;
    let labels = shell.prompt.labels.map(|it| [it.seed, it.vms]);
    let mut labels = labels.unwrap_or([Label::Varied; 2]);
    for (label, value) in labels.iter_mut().zip([settings.seed, settings.vms as u64]) {
        if *label == Label::Contradicted {
            let caught = "the script changes what --seeds or --vms has given";
            return Err(Untrue(
                run.last_error.as_deref().unwrap_or(caught).to_owned(),
            ));
        }
        // An image brings its own settings.
        let changed = label.change(value, false);
        changed.map_err(|fault| Untrue(format!("{fault}, by loading an image")))?;
    }
    Ok(labels)
}

fn in_one_line(report: &Report) -> String {
    let place = report.place.as_ref().map(|place| format!("{place}: "));
    place.unwrap_or_default() + &report.message
}

/// Why a row would name a value that its run has not used.
pub struct Untrue(pub String);

pub const FIGURES: [&str; 8] = [
    "ticks",
    "agents",
    "born",
    "peak",
    "faults",
    "instructions",
    "migrations",
    "tuples",
];

pub struct Row {
    pub cells: Vec<String>,
    pub failed: bool,
}

#[derive(Default)]
struct Run {
    numbers: Vec<String>,
    output: Vec<u8>,
    /// Whether more was printed than that.
    is_cut: bool,
    /// The first error, of the script or of an agent.
    error: Option<String>,
    last_error: Option<String>,
}

impl Run {
    /// Runs what the shell has been given. False if that has ended the session.
    fn finish(&mut self, shell: &mut Shell<'_>) -> bool {
        loop {
            let state = shell.advance();
            for output in shell.take_output() {
                match output {
                    Output::Text(bytes) => self.output.extend(bytes),
                    Output::Agent { text, .. } => self.output.extend(text.into_bytes()),
                    Output::Report(report) if report.severity == Severity::Error => {
                        let error = self.last_error.insert(in_one_line(&report));
                        self.error.get_or_insert_with(|| error.clone());
                    }
                    Output::Report(_) => {}
                }
            }
            self.is_cut |= self.output.len() > OUTPUT_BYTES;
            self.output.truncate(OUTPUT_BYTES);
            match state {
                State::Busy => {}
                State::Wants(Want::Command) => return true,
                State::Wants(_) => shell.interrupt(),
                State::Finished(0) => return false,
                State::Finished(status) => {
                    let ending = || format!("it has ended with status {status}");
                    self.error.get_or_insert_with(ending);
                    return false;
                }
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
