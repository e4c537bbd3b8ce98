//! What the fuzz targets share.

use basement::{Options, Session, State};

/// A live session, in which an error does not end the run, with tight limits.
pub fn session() -> Session {
    let mut options = Options::default();
    (options.mesh, options.threads) = ((2, 2), 1);
    let mut session = Session::new(&options).unwrap();
    session.eval("5000 activity-limit  64 1024 code-limit").unwrap();
    session.go_live();
    session
}

/// Works for a few slices, and then interrupts whatever is still running.
pub fn work(session: &mut Session) {
    for _ in 0..4 {
        if session.advance() != State::Busy {
            break;
        }
    }
    session.interrupt();
    for output in session.take_output() {
        if let basement::Output::Report(report) = output {
            report.render(false);
        }
    }
}

/// Runs the world a little, and looks at it in every way.
pub fn inspect(session: &mut Session) {
    let each = (1..6).map(|pid| format!("{pid} why {pid} .stacks {pid} .frame {pid} .lut {pid} .atg"));
    for code in ["3000 ticks ps .tuples .queues .stats .mesh".to_owned()].into_iter().chain(each) {
        session.load_code("inspection", &code);
        work(session);
    }
}
