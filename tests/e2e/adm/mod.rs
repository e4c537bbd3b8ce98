//! The definitive machine. Its small programs are in `tests/programs/adm`.

mod errors;
mod history;
mod properties;

use basement::{Options, Output, Report, Session, Severity, State};

/// A session that is typed into, and goes on after an error.
struct Desk(Session);

/// What came of some typing.
#[derive(Debug, Default, PartialEq)]
struct Answer {
    printed: String,
    reports: Vec<Report>,
}

impl Desk {
    fn new() -> Desk {
        let mut session = Session::new(&Options::default()).unwrap();
        session.go_live();
        Desk(session)
    }

    fn enter(&mut self, text: &str) -> Answer {
        self.0.type_in(&format!("{text}\n"));
        while self.0.advance() == State::Busy {}
        let mut answer = Answer::default();
        for output in self.0.take_output() {
            match output {
                Output::Text(bytes) => answer.printed += &String::from_utf8_lossy(&bytes),
                Output::Agent { text, .. } => answer.printed += &text,
                Output::Report(report) => answer.reports.push(*report),
                _ => {}
            }
        }
        answer
    }

    /// What some typing prints. It has to go well.
    fn ask(&mut self, text: &str) -> String {
        let answer = self.enter(text);
        assert_eq!(answer.error(), None, "after {text}");
        answer.printed
    }
}

impl Answer {
    fn error(&self) -> Option<&Report> {
        self.reports
            .iter()
            .find(|report| report.severity == Severity::Error)
    }
}

#[test]
fn a_statement_may_be_typed_a_line_at_a_time() {
    let mut desk = Desk::new();
    desk.ask("%am");
    for line in [
        "entity",
        "lamp()",
        "{ definition /* a",
        "comment */ lit =",
        "1",
        "+ 1",
    ] {
        desk.ask(line);
        assert_eq!(
            desk.0.state(),
            State::Wants(basement::Want::More),
            "after {line}"
        );
    }
    assert_eq!(desk.ask("} lamp() ?(lit)"), "lit = 1 + 1  // 2\n");
}

#[test]
fn an_interrupt_halts_the_model_and_keeps_it() {
    let mut desk = Desk::new();
    desk.ask("%am\nset silent = true");
    desk.ask("entity spin() { definition n = 0 action true -> n = |n + 1| } spin()");
    desk.0.type_in("start\n");
    for _ in 0..3 {
        assert_eq!(desk.0.advance(), State::Busy);
    }
    desk.0.interrupt();
    desk.enter("");

    let cycles = desk.ask("%am\nprint(n)");
    assert_ne!(cycles, "0\n");
    assert_eq!(desk.ask("%forth\nsettle\n%am\nprint(n)"), cycles);
    assert!(
        desk.ask("status")
            .contains(&format!("stopped after {} cycles", cycles.trim()))
    );
}

#[test]
fn an_error_is_told_when_it_arises_and_at_each_cont() {
    let mut desk = Desk::new();
    desk.ask("%am\nset silent = true  set iterations = 5");
    desk.ask("entity e() { definition n = 0 action lost -> stop, true -> n = |n + 1| } e()");
    assert_eq!(desk.enter("start").reports.len(), 1);
    assert_eq!(desk.enter("step").reports.len(), 0);
    assert_eq!(desk.enter("cont").reports.len(), 1);
}

#[test]
fn the_views_of_a_large_model_are_small() {
    let mut desk = Desk::new();
    desk.ask("%am\nentity e(_n) { definition v[_n] = hub action _n == 400 -> stop }");
    desk.ask(&(1..=400).map(|n| format!("e({n})")).collect::<String>());
    let shown = desk.ask("define hub = 1;\n%forth\n1 .stacks 1 why");
    assert!(shown.lines().count() < 110, "{shown}");
    assert!(shown.contains("> e(400): 400 == 400 -> stop"), "{shown}");
    assert!(shown.contains("and 361 more"), "{shown}");
}

#[test]
fn no_train_meets_a_car_whatever_the_seed() {
    for seed in 1..=10 {
        let printed = Desk::new().ask(&format!("{seed} seed  demo crossing\nsettle"));
        assert_eq!(printed.matches("a train passes").count(), 3, "{printed}");
        assert!(!printed.contains("collision"), "{printed}");
    }
}
