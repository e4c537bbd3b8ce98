//! Everything that a user can have many of, at n and at ten times n.
//!
//! The rows are in the `.rows` files here, and `row.rs` says how one is written.
//! `cargo bench -- growth:TEXT` runs those whose names hold the text, such as `growth:pios`.

mod cost;
mod row;

use cost::{Cost, Failure};
use row::Row;

/// Each area with its rows.
const TABLES: [(&str, &str); 7] = [
    ("forth", include_str!("forth.rows")),
    ("agents", include_str!("agents.rows")),
    ("pios", include_str!("pios.rows")),
    ("adm", include_str!("adm.rows")),
    ("scriptic", include_str!("scriptic.rows")),
    ("eel", include_str!("eel.rows")),
    ("sessions", include_str!("sessions.rows")),
];

/// Ten times the input may take so many times the CPU time, and so many times the memory.
const MOST_TIME: f64 = 20.0;
const MOST_MEMORY: f64 = 12.0;

/// Start-up varies by about this much, so a ratio is never taken against less.
const NOISE: Cost = Cost {
    seconds: 0.002,
    mebibytes: 0.5,
};

/// Start-up frees about so much of its peak, and a row fills that before the peak rises.
const FREED_MEBIBYTES: f64 = 1.0;

/// The best of so many runs counts, for start-up, for the small size, and for a large size
/// that is over the bound.
const RUNS: usize = 3;

/// The ratios of each kind that are listed at the end.
const WORST_LISTED: usize = 3;

/// What a row costs at its two sizes, without start-up.
struct Growth {
    small: Cost,
    large: Cost,
}

impl Growth {
    fn time(&self) -> f64 {
        self.large.seconds / self.small.seconds.max(NOISE.seconds)
    }

    fn memory(&self) -> f64 {
        self.large.mebibytes / self.small.mebibytes.max(NOISE.mebibytes)
    }

    fn is_within_bounds(&self) -> bool {
        self.time() <= MOST_TIME && self.memory() <= MOST_MEMORY
    }
}

fn best(row: &Row, n: u64) -> Result<Cost, Failure> {
    let first = cost::of(row, n)?;
    (1..RUNS).try_fold(first, |best, _| Ok(best.least(cost::of(row, n)?)))
}

fn measure(row: &Row, start_up: Cost) -> Result<Growth, Failure> {
    let large = || cost::of(row, 10 * row.n).map(|cost| cost.less(start_up));
    let mut growth = Growth {
        small: best(row, row.n)?.less(start_up),
        large: large()?,
    };
    // One slow spell of the machine is not to fail a row.
    for _ in 1..RUNS {
        if growth.time() > MOST_TIME && row.excuse.is_none() {
            growth.large = growth.large.least(large()?);
        }
    }
    Ok(growth)
}

fn print(row: &Row, growth: &Growth) {
    let Growth { small, large } = growth;
    let mark = match (growth.is_within_bounds(), row.excuse) {
        (true, _) => String::new(),
        (false, None) => "  OVER".to_owned(),
        (false, Some(excuse)) => format!("  over: {excuse}"),
    };
    println!(
        "{:<58}{:>8}{:>8.0}{:>8.0}{:>7.1}{:>9.1}{:>8.1}{:>7.1}{mark}",
        row.name,
        row.n,
        small.seconds * 1e3,
        large.seconds * 1e3,
        growth.time(),
        small.mebibytes,
        large.mebibytes,
        growth.memory(),
    );
}

fn print_worst(what: &str, results: &mut [(&Row, Growth)], ratio: fn(&Growth) -> f64) {
    results.sort_by(|(_, a), (_, b)| ratio(b).total_cmp(&ratio(a)));
    let plain = results.iter().filter(|(row, _)| row.excuse.is_none());
    for (row, growth) in plain.take(WORST_LISTED) {
        println!("worst in {what:<7}{:>6.1}  {}", ratio(growth), row.name);
    }
}

pub fn run() {
    let filters: Vec<String> = std::env::args()
        .filter_map(|argument| Some(argument.strip_prefix("growth:")?.to_owned()))
        .collect();
    let tables = TABLES.iter();
    let rows: Vec<Row> = tables
        .flat_map(|(area, table)| row::parse(area, table))
        .filter(|row| filters.is_empty() || filters.iter().any(|text| row.name.contains(text)))
        .collect();
    let start_up = match best(&Row::default(), 0) {
        Ok(cost) => Cost {
            mebibytes: cost.mebibytes - FREED_MEBIBYTES,
            ..cost
        },
        Err(failure) => return println!("this needs bash, `timeout` and GNU time: {failure}"),
    };

    println!(
        "{:<58}{:>8}{:>8}{:>8}{:>7}{:>9}{:>8}{:>7}",
        "", "n", "CPU ms", "at 10n", "ratio", "MiB", "at 10n", "ratio"
    );
    let mut results = Vec::new();
    for row in &rows {
        match measure(row, start_up) {
            Ok(growth) => {
                print(row, &growth);
                results.push((row, growth));
            }
            Err(failure) => println!("{:<58}{:>8}  FAILED {failure}", row.name, row.n),
        }
    }

    let over = results.iter().filter(|(_, it)| !it.is_within_bounds());
    let explained = over.clone().filter(|(row, _)| row.excuse.is_some());
    println!(
        "\n{} rows: {} failed, {} over {MOST_TIME}× in time or {MOST_MEMORY}× in memory, \
         {} of them for a known reason",
        rows.len(),
        rows.len() - results.len(),
        over.count(),
        explained.count(),
    );
    print_worst("time", &mut results, Growth::time);
    print_worst("memory", &mut results, Growth::memory);
}
