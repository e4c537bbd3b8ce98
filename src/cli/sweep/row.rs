//! One run of a sweep, and its row.

use basement_session::{Output, Shell, State, Want};
use basement_vm::source::Severity;

use super::{Point, Sweep};
use crate::cli::Part;
use crate::{Options, Session};

/// How much of a run's output its row keeps: about what a spreadsheet's cell holds.
const OUTPUT_BYTES: usize = 30_000;

impl Sweep {
    pub(super) fn row(&self, point: &Point) -> Row {
        let mut run = Run::default();
        let options = Options {
            mesh: self.arguments.mesh,
            seed: point[0] as u64,
            vms: usize::try_from(point[1]).unwrap_or(0),
            threads: 1,
            ..Options::default()
        };
        match Session::new(&options) {
            Ok(mut session) => {
                let shell = &mut session.shell();
                shell.runtime.guard_memory(None);
                self.play(point, shell, &mut run);
            }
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

    fn play(&self, point: &Point, shell: &mut Shell<'_>, run: &mut Run) {
        let constants: Vec<Part> = self
            .constants(point)
            .map(|(name, value)| Part::Constant(name, value))
            .collect();
        for part in constants.iter().chain(&self.parts) {
            part.load_into(shell);
            if !run.finish(shell) {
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
            let measured = shell.eval(code).map_err(|error| error.message);
            let top = shell.prompt.stack().last().copied();
            let value = measured.and_then(|_| top.ok_or("it leaves no number".to_owned()));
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
            Part::Session(_) | Part::Constant(..) => None,
        }));
        words.join(" ")
    }
}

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
    /// The first error, of the script or of an agent.
    error: Option<String>,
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
                State::Wants(_) => shell.interrupt(),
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
