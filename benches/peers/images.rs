//! Saving and loading worlds of growing size, beside pickling a Mesa model.
//!
//! The times are CPU times, so they leave out the disk and whatever else is running.

use std::fs;
use std::path::Path;
use std::process::Command;

use basement::{Options, Session};

const SIZES: [usize; 4] = [25_000, 50_000, 100_000, 200_000];
const RUNS: usize = 3;

/// Each agent has three variables and a timer, and is blocked inside an activity.
const WORLD: &str = "
    symbol JOB  signal overdue
    agent worker
      par id integer  var done integer  var last integer
      :*work overdue 60000 timer  JOB id @ 0b110 3 in last !  1 done +! ;
      :$overdue drop ;
      :%plan |work 1 ?work . ;
    end-agent
    : populate 0 do i 10 mod  i 10 / 10 mod visit  i 1 worker spawn drop loop  1000000 ticks ;
    10 10 mesh";

/// Prints the best seconds to save and to load, and the size.
const MESA: &str = r#"
import mesa, os, pickle, sys, time
class Worker(mesa.Agent):
    def __init__(self, model, n):
        super().__init__(model)
        self.id, self.done, self.last = n, 0, 0
count, runs, path = int(sys.argv[1]), int(sys.argv[2]), sys.argv[3]
model = mesa.Model()
for n in range(count):
    Worker(model, n)
def save():
    with open(path, "wb") as file:
        pickle.dump(model, file)
        file.flush()
        os.fsync(file.fileno())
def load():
    with open(path, "rb") as file:
        assert len(pickle.load(file).agents) == count
def seconds(work):
    start = time.process_time()
    work()
    return time.process_time() - start
print(*(min(seconds(work) for _ in range(runs)) for work in (save, load)), os.path.getsize(path))
"#;

pub fn run() {
    if cpu_seconds().is_nan() {
        return println!("this needs Linux, to read a thread's CPU time");
    }
    let folder = tempfile::tempdir().expect("a folder for the images");
    println!("           agents  save s  load s  file MB  peak MB to load");
    for agents in SIZES {
        let path = folder.path().join("world.ron");
        let figures = basement(agents, &path);
        let peak = peak_bytes(&path).map_or("-".to_owned(), |peak| format!("{:.0}", peak / 1e6));
        println!("{}  {peak:>15}", row("basement", agents, figures));
        match mesa(agents, &folder.path().join("model.pickle")) {
            Some(figures) => println!("{}", row("Mesa", agents, figures)),
            None => println!("Mesa is not installed"),
        }
    }
}

fn row(who: &str, agents: usize, [save, load, bytes]: [f64; 3]) -> String {
    format!(
        "{who:<9} {agents:>7}  {save:>6.2}  {load:>6.2}  {:>7.1}",
        bytes / 1e6
    )
}

fn basement(agents: usize, path: &Path) -> [f64; 3] {
    let fresh = || Session::new(&Options::default()).expect("the default options are valid");
    let seconds = |session: &mut Session, word: &str| {
        let start = cpu_seconds();
        let done = session.eval(&format!("{word} \"{}\"", path.display()));
        let seconds = cpu_seconds() - start;
        done.expect("the image can be written and read");
        assert_eq!(session.eval("agents ."), Ok(format!("{agents} ")));
        seconds
    };
    let mut session = fresh();
    let populated = session.eval(&format!("{WORLD} {agents} populate"));
    populated.expect("the world compiles");
    let saves = (0..RUNS).map(|_| seconds(&mut session, "save-session"));
    let save = saves.fold(f64::MAX, f64::min);
    let loads = (0..RUNS).map(|_| seconds(&mut fresh(), "load-session"));
    let load = loads.fold(f64::MAX, f64::min);
    let bytes = fs::metadata(path).expect("it has been saved").len();
    [save, load, bytes as f64]
}

fn cpu_seconds() -> f64 {
    let figures = fs::read_to_string("/proc/thread-self/schedstat").unwrap_or_default();
    let nanoseconds = figures
        .split(' ')
        .next()
        .and_then(|first| first.parse().ok());
    nanoseconds.unwrap_or(f64::NAN) / 1e9
}

/// The most memory that opening an image takes, if GNU time is there to say.
fn peak_bytes(path: &Path) -> Option<f64> {
    let mut command = Command::new("time");
    command.args(["-f", "%M", env!("CARGO_BIN_EXE_basement")]);
    let report = command.arg(path).output().ok()?.stderr;
    let kibibytes: f64 = String::from_utf8(report).ok()?.trim().parse().ok()?;
    Some(kibibytes * 1024.0)
}

fn mesa(agents: usize, path: &Path) -> Option<[f64; 3]> {
    let mut command = Command::new("python3");
    command.args(["-c", MESA, &agents.to_string(), &RUNS.to_string()]);
    let printed = String::from_utf8(command.arg(path).output().ok()?.stdout).ok()?;
    let figures = printed.split_whitespace().map(|figure| figure.parse().ok());
    figures.collect::<Option<Vec<f64>>>()?.try_into().ok()
}
