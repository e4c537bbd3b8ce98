//! The cost of a cycle as a model grows, beside a spreadsheet that recalculates all.

use std::hint::black_box;
use std::time::Instant;

use basement::{Options, Session};

const SIZES: [usize; 2] = [1_000, 100_000];
const RUNS: usize = 7;

/// A counter with two dependants and a guard, beside a chain of `size` definitions.
fn model(size: usize) -> Session {
    let mut source = "%am
        set silent = true
        entity counter() {
          definition n = 0, double = 2 * n, odd = double + 1, pulling = false
          action !pulling && odd > 0 -> n = |n + 1|, pulling -> c[0] = |c[0] + 1|
        }
        entity link(_n) { definition c[_n] = c[_n - 1] + 1 }
        counter()
        define c[0] = 0;"
        .to_owned();
    source.extend((1..=size).map(|n| format!("link({n})\n")));
    let mut session = Session::new(&Options::default()).unwrap();
    session.eval(&source).unwrap();
    session
}

/// The seconds for each of so many cycles.
fn time(session: &mut Session, cycles: usize) -> f64 {
    let start = Instant::now();
    session.eval(&format!("%am\nstep {cycles}")).unwrap();
    start.elapsed().as_secs_f64() / cycles as f64
}

/// The seconds for compiled Rust to work out the whole chain once.
fn recalculate(size: usize) -> f64 {
    let mut cells = vec![0_i64; size + 1];
    let start = Instant::now();
    for n in 1..=size {
        cells[n] = black_box(cells[n - 1]) + 1;
    }
    black_box(cells);
    start.elapsed().as_secs_f64()
}

/// The best time for each size. They take turns, so that both meet the same noise.
fn best(mut measure: impl FnMut(usize) -> f64) -> [f64; 2] {
    (0..RUNS).fold([f64::MAX; 2], |best, _| {
        [0, 1].map(|size| best[size].min(measure(size)))
    })
}

fn row(what: &str, [small, large]: [f64; 2]) {
    println!(
        "{what:<44}{:>10.1} µs{:>11.1} µs{:>8.2}",
        small * 1e6,
        large * 1e6,
        large / small
    );
}

pub fn run() {
    let mut models = SIZES.map(model);
    println!(
        "{:<44}{:>13}{:>14}{:>8}",
        "definitions", SIZES[0], SIZES[1], "ratio"
    );
    row(
        "a cycle that changes one variable",
        best(|size| time(&mut models[size], 20_000)),
    );
    row(
        "peer: compiled Rust, recalculating all",
        best(|size| recalculate(SIZES[size])),
    );

    for session in &mut models {
        session.eval("%am\ndefine pulling = true;").unwrap();
    }
    row(
        "a cycle that changes the head of the chain",
        best(|size| time(&mut models[size], 1)),
    );
    for (session, size) in models.iter_mut().zip(SIZES) {
        let printed = session
            .eval(&format!("%am\nprint(n, \" \", c[{size}])"))
            .unwrap();
        assert_eq!(printed, format!("{} {}\n", RUNS * 20_000, size + RUNS));
    }
}
