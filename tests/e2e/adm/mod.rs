//! The definitive machine. Its small programs are in `tests/programs/adm`.

mod errors;
mod history;
mod properties;

use basement::{Options, Output, Report, Session, Severity, State};

/// A session that is typed into, and goes on after an error.
struct Rig(Session);

/// What came of some typing.
#[derive(Debug, Default, PartialEq)]
struct Answer {
    printed: String,
    reports: Vec<Report>,
}

impl Rig {
    fn new() -> Rig {
        let mut session = Session::new(&Options::default()).unwrap();
        session.go_live();
        Rig(session)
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
    let mut rig = Rig::new();
    rig.ask("%am");
    for line in [
        "entity",
        "lamp()",
        "{ definition /* a",
        "comment */ lit =",
        "1",
        "+ 1",
    ] {
        rig.ask(line);
        assert_eq!(
            rig.0.state(),
            State::Wants(basement::Want::More),
            "after {line}"
        );
    }
    assert_eq!(rig.ask("} lamp() ?(lit)"), "lit = 1 + 1  // 2\n");
}

#[test]
fn an_interrupt_halts_the_model_and_keeps_it() {
    let mut rig = Rig::new();
    rig.ask("%am\nset silent = true");
    rig.ask("entity spin() { definition n = 0 action true -> n = |n + 1| } spin()");
    rig.0.type_in("start\n");
    for _ in 0..3 {
        assert_eq!(rig.0.advance(), State::Busy);
    }
    rig.0.interrupt();
    rig.enter("");

    let cycles = rig.ask("%am\nprint(n)");
    assert_ne!(cycles, "0\n");
    assert_eq!(rig.ask("%forth\nsettle\n%am\nprint(n)"), cycles);
    assert!(
        rig.ask("status")
            .contains(&format!("stopped after {} cycles", cycles.trim()))
    );
}

#[test]
fn an_error_is_told_when_it_arises_and_at_each_cont() {
    let mut rig = Rig::new();
    rig.ask("%am\nset silent = true  set iterations = 5");
    rig.ask("entity e() { definition n = 0 action lost -> stop, true -> n = |n + 1| } e()");
    assert_eq!(rig.enter("start").reports.len(), 1);
    assert_eq!(rig.enter("step").reports.len(), 0);
    assert_eq!(rig.enter("cont").reports.len(), 1);
}

#[test]
fn the_views_of_a_large_model_are_small() {
    let mut rig = Rig::new();
    rig.ask("%am\nentity e(_n) { definition v[_n] = hub action _n == 400 -> stop }");
    rig.ask(&(1..=400).map(|n| format!("e({n})")).collect::<String>());
    let shown = rig.ask("define hub = 1;\n%forth\n1 .stacks 1 why");
    assert!(shown.lines().count() < 110, "{shown}");
    assert!(shown.contains("> e(400): 400 == 400 -> stop"), "{shown}");
    assert!(shown.contains("and 361 more"), "{shown}");
}

#[test]
fn no_train_meets_a_car_whatever_the_seed() {
    for seed in 1..=10 {
        let printed = Rig::new().ask(&format!("{seed} seed  demo crossing\nsettle"));
        assert_eq!(printed.matches("a train passes").count(), 3, "{printed}");
        assert!(!printed.contains("collision"), "{printed}");
    }
}
