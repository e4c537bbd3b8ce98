//! What history costs: `.history` beside the memory that the process really takes.

#![cfg(target_os = "linux")]

use crate::run::basement;

const REPORT: &str = r#"
%forth
.history
s" /proc/self/status" r/o open-file throw  pad 1000 rot read-file throw  pad swap type
"#;

struct Cost {
    /// What `.history` says, which is rounded up.
    told: u64,
    /// The most memory that the process has had, also in MiB.
    peak: u64,
}

fn cost(source: &str) -> Cost {
    let ran = basement(&[], &format!("{source}{REPORT}"));
    assert_eq!(ran.status, Some(0), "{}", ran.stderr);
    let number_after = |label: &str| -> u64 {
        let (_, rest) = ran.stdout.split_once(label).expect(label);
        rest.split_whitespace().next().unwrap().parse().unwrap()
    };
    Cost {
        told: number_after("in about"),
        peak: number_after("VmHWM:") >> 10,
    }
}

/// A line for each number below `count`, which stands in place of `N`.
fn lines(count: usize, line: &str) -> String {
    let numbered = |n: usize| line.replace('N', &n.to_string()) + "\n";
    (0..count).map(numbered).collect()
}

/// An edit that held a copy of all the definitions before it would take hundreds of MiB.
#[track_caller]
fn assert_small(source: &str) {
    let (idle, Cost { told, peak }) = (cost("").peak, cost(source));
    assert!(told <= 5, "history has {told} MiB");
    assert!(peak <= idle + 20, "{peak} MiB, and {idle} with no source");
}

#[test]
fn definitions_log_only_what_they_add() {
    assert_small(&lines(4000, "symbol sN"));
    assert_small(&lines(4000, "agent cN  :*a N drop ;  end-agent"));
    assert_small(&lines(4000, "::wN N + ;"));
}

#[test]
fn so_do_those_of_the_notations() {
    for (notation, count, line) in [
        ("scriptic", 4000, "sN = { N drop }"),
        ("eel", 4000, "pN(aN). :- dynamic(qN/1)."),
        ("eel", 2000, "p(at(N, aN)). :- p(at(_, aN))."),
        ("eel", 1000, ":- op(700, xfx, oN)."),
        ("pios", 4000, "domain dN 0,0 copying 3"),
        ("pios", 1500, "tool tN  N Pop  end-tool"),
        ("adm", 4000, "xN is N;"),
    ] {
        assert_small(&format!("%{notation}\n{}", lines(count, line)));
    }
}

#[test]
fn ask_does_not_log_the_whole_stack_for_each_agent() {
    assert_small(
        "agent a  var x integer  :*w ;  end-agent
         : crowd 10000 0 do 0 a spawn drop loop ;  crowd
         a ask 1 x +! x @ ;",
    );
}

#[test]
fn a_rewind_past_a_definition_does_not_log_the_library() {
    assert_small(&(lines(2000, "symbol sN") + &lines(100, "1 ticks symbol tN now 1- rewind")));
}

#[test]
fn what_a_snapshot_shares_with_the_present_is_not_counted() {
    let told = cost("150 150 mesh  : edits 3000 0 do 1 6 random drop loop ;  edits").told;
    assert!(told <= 2, "{told} MiB");
}

#[track_caller]
fn assert_told_truly(source: &str) {
    let Cost { told, peak } = cost(source);
    let taken = peak - cost(&format!("0 history-budget\n{source}")).peak;
    assert!(taken >= 10, "{taken} MiB are too few to tell");
    assert!(told.abs_diff(taken) <= taken / 5, "{told} for {taken} MiB");
}

#[test]
fn history_says_what_it_takes_to_within_a_fifth() {
    for source in [
        lines(
            300,
            "agent big  var x integer[3000]  :*a N drop ;  end-agent",
        ),
        ": draws 250000 0 do 1 6 random drop loop ;  draws".to_owned(),
    ] {
        assert_told_truly(&source);
    }
}

#[test]
fn it_says_so_for_pios_adm_and_scriptic_too() {
    let busy_for = |ticks: u32| {
        format!(
        "\n%forth\nagent spin  :*go 300000 0 do i drop loop 1 ms ;  :%t |go 1 ?go . ;  end-agent
         0 spin spawn drop  {ticks} ticks"
    )
    };
    let long_tool = format!(
        "tool t {} end-tool",
        format!("\"{:100}\" Pop.S ", "").repeat(40)
    );
    let changing_model = "%am\nset pause = 2000
        entity c(_n) { definition x[_n] = 0, y[_n] = x[_n] + 1  action true -> x[_n] = |x[_n] + 1| }\n";
    let wide_graph = "%scriptic\nw(n) = {. 7 n @ 0b11 2 in .}
        start (for (int n = 0; n @ 3000 <; 1 n +!) & w(n)) & ({. 1000 ms .}; ...)";
    for source in [
        format!("%pios\n{}", lines(800, &long_tool)),
        format!(
            "{changing_model}{}run{}",
            lines(2000, "c(N)"),
            busy_for(20_000_000)
        ),
        format!("{wide_graph}{}", busy_for(60_000_000)),
    ] {
        assert_told_truly(&source);
    }
}
