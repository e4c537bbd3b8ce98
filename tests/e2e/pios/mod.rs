//! PIOS through the library and a terminal. Its rules are tested in `tests/programs/pios`.

mod debugging;
mod demos;
mod images;
mod instructions;
mod mistakes;
mod terminal;

use basement::{Options, Report, Session};
use proptest::test_runner::{Config, RngSeed};

fn session() -> Session {
    Session::new(&Options::default()).unwrap()
}

fn try_pios(session: &mut Session, source: &str) -> Result<String, Box<Report>> {
    session.eval(&format!("%pios\n{source}\n"))
}

#[track_caller]
fn pios(session: &mut Session, source: &str) -> String {
    try_pios(session, source).unwrap_or_else(|report| panic!("{report}"))
}

#[track_caller]
fn forth(session: &mut Session, source: &str) -> String {
    session
        .eval(source)
        .unwrap_or_else(|report| panic!("{report}"))
}

fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(1994),
        failure_persistence: None,
        ..Config::default()
    }
}

/// A world that is soon in every state that PIOS has.
fn busy_world() -> Session {
    let mut session = session();
    forth(&mut session, "3 2 mesh  1 0 1 0 link-down");
    pios(&mut session, include_str!("busy.pios"));
    session
}

/// All that can be seen of a world that has settled.
fn aftermath(session: &mut Session) -> String {
    forth(session, "now . born . ps .tuples") + &pios(session, ".boxes\n.box bank\n.box town")
}
