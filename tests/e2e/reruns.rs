//! `clear-world` and `seed` give the run that a new world gives.

use crate::run::basement;

/// Walkers that fork, signal and leave marks, and print all that they can know of their run.
const SWARM: &str = r#"
symbol SEEN  signal PING
agent walker
  par start integer
  :hop  0 1 random 2* 1-  0  0 1 random if swap then  2dup ?link if move else 2drop then ;
  :*roam  6 0 do
      hop  SEEN self 2 3 mark  self PING parent @ raise
      self . position . . now start @ - . cr
    loop ;
  :$PING . ;
end-agent
agent nest
  :*hatch  8 0 do now 1 walker create drop loop  2 ms ;
  :$PING . ;
end-agent
: trial  now  0 nest spawn .  1 1 visit 0 nest spawn . 0 0 visit  1777 ticks
  now swap - . born . peak . agents . instructions . migrations . tuples . dropped . cr ;
"#;

/// Checks that a trial prints the same after `setup` as after each way of beginning again.
#[track_caller]
fn assert_repeats(definitions: &str, setup: &str, trial: &str) {
    let again = [
        format!("clear-world 5 seed {setup}"),
        "clear-world 5 seed".to_owned(),
        "5 seed clear-world".to_owned(),
    ];
    let mut source = format!("{definitions}\n%forth\n5 seed {setup}\n{trial}");
    for beginning in again {
        source += &format!("\n%forth\n.( ---) {beginning}\n{trial}");
    }
    let ran = basement(&[], &source);
    assert_eq!(ran.status, Some(0), "{}", ran.stderr);
    let runs: Vec<&str> = ran.stdout.split("---").collect();
    assert!(!runs[0].is_empty());
    assert_eq!(runs, [runs[0]; 4]);
}

#[test]
fn a_swarm_under_every_policy() {
    for policy in ["round-robin", "by-load", "by-memory", "at-random"] {
        assert_repeats(SWARM, &format!("3 3 mesh 3 vms {policy} policy"), "trial");
    }
}

#[test]
fn a_swarm_among_failures() {
    let setup = "3 3 mesh 70 link-delay  90 400 link-failures  300 500 node-failures";
    assert_repeats(SWARM, setup, "trial");
}

#[test]
fn the_other_notations() {
    for trial in [
        "%eel\n:- random_between(1, 1000, X), write(X), nl.",
        "%adm\nx = rand(1000);\nprint(x)",
        "%scriptic\nrun { 1 1000 random . self . } || { 1 1000 random . }",
        "%pios\ntoolbox box\ntool t 1 Print end-tool\nstart t\nend-toolbox",
    ] {
        assert_repeats(
            "",
            "",
            &format!("{trial}\n%forth\nsettle ps instructions ."),
        );
    }
}
