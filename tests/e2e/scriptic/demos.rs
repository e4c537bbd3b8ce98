//! The demos do what they claim.

use super::{eval, session};

#[test]
fn philosophers_all_eat_and_neighbours_never_together() {
    let mut session = session(
        "demo philosophers
        : eating? ( seat -- flag ) 5 mod EATING swap 0b11 2 ?exist ;
        : look 5 0 do i eating? i 1+ eating? + . loop ;
        : looks 0 do 100 ms look loop ;",
    );
    let pairs = eval(&mut session, "300 looks");
    assert!(pairs.contains('1') && !pairs.contains('2'), "{pairs}");
    let meals = eval(&mut session, ".meals");
    let meals: Vec<u32> = meals
        .split_whitespace()
        .map(|n| n.parse().unwrap())
        .collect();
    assert!(
        meals.len() == 5 && meals.iter().all(|&n| n >= 10),
        "{meals:?}"
    );
}

/// The mean of 4,000 waits at this load has a standard error of 8.5 ms.
#[test]
fn the_queues_mean_wait_matches_theory() {
    for seed in 1..=2 {
        let printed = eval(&mut session(&format!("{seed} seed demo queue")), "settle");
        let wait = printed.strip_prefix("4000 customers waited ").unwrap();
        let (wait, rest) = wait.split_once(' ').unwrap();
        assert!(
            (75..=125).contains(&wait.parse::<u32>().unwrap()),
            "{printed}"
        );
        assert_eq!(rest, "ms on average; theory says 100 ms\n");
    }
}

#[test]
fn the_supervisor_restarts_its_worker_until_it_is_shut_down() {
    let mut session = session("demo supervisor");
    assert_eq!(
        eval(
            &mut session,
            "8 job 0 job 5 job settle  3 kill 4 job settle  faults . agents ."
        ),
        "1000 / 8 is 125 \n\
         worker 2 has stopped; another starts in 100 ms\n\
         1000 / 5 is 200 \n\
         worker 3 has stopped; another starts in 100 ms\n\
         1000 / 4 is 250 \n\
         0 2 "
    );
    assert_eq!(
        eval(&mut session, "shutdown settle agents ."),
        "shutting down\n0 "
    );
}
