//! No agent is lost or doubled, whatever is killed and whenever.

use nix::sys::signal::{SIGCONT, SIGSTOP};

use super::rig::{Cluster, wait_until};

const HOSTS: [&str; 3] = ["a", "b", "c"];

/// Each agent goes from a to b to c and round again, counting its hops, until it finds
/// (HALT) on a host. It then leaves its number and its count there.
const CIRCLING: &str = "
  symbol a  symbol b  symbol c  symbol HALT  symbol HERE  symbol LAP
  agent circler  par number integer  var hops integer
    :next ( -- host ) this-host a = if b else this-host b = if c else a then then ;
    :onward next travel  1 hops +!  number @ 1 = if LAP 1 out then ;
    :*hop ['] onward catch if 20 ms then ;
    :*rest HERE number @ hops @ 3 out ;
    :%life |hop HALT 0b1 1 ?exist ?rest  1 ?hop .  |rest . ;
  end-agent
  : launch ( n -- ) 0 do i 1+ 1 circler spawn drop loop ;
  : await-lap  tuples 1+ begin 20 ms dup tuples < until drop ;
";

fn ring() -> Cluster {
    let mut cluster = Cluster::new();
    for name in HOSTS {
        cluster.serve(name, &format!("--session {name}.ron"), CIRCLING);
    }
    cluster.connect(&HOSTS);
    cluster
}

/// Waits until the first agent has been all the way round once more.
fn go_round(cluster: &Cluster) {
    // A visit fails until the host has found a restarted server.
    wait_until("the agents go round", || {
        cluster.run("attach a", "await-lap").status == Some(0)
    });
}

/// Stops the agents, and checks that each is on one host, the one that its hops lead to.
fn count(cluster: &Cluster, launched: usize) {
    for name in HOSTS {
        cluster.wait_for(name, "HALT 1 out", "");
    }
    let census = || {
        let resting = HOSTS.iter().enumerate().flat_map(|(place, name)| {
            let tuples = cluster.run(&format!("attach {name}"), ".tuples").stdout;
            let rows = tuples.lines().filter_map(|line| {
                line.strip_prefix("(HERE, ")?
                    .strip_suffix(')')?
                    .split_once(", ")
            });
            let rows = rows.map(|(number, hops)| {
                (
                    number.parse::<usize>().unwrap(),
                    hops.parse::<usize>().unwrap(),
                    place,
                )
            });
            rows.collect::<Vec<_>>()
        });
        resting.collect::<Vec<_>>()
    };
    let holds_none = |name: &str| {
        let table = cluster.run(&format!("attach {name}"), ".hosts").stdout;
        table
            .lines()
            .filter(|row| row.ends_with(" 0     there"))
            .count()
            == 2
    };
    wait_until("all have come to rest", || {
        census().len() >= launched && HOSTS.into_iter().all(holds_none)
    });

    let mut resting = census();
    resting.sort_unstable();
    let numbers: Vec<usize> = resting.iter().map(|&(number, ..)| number).collect();
    assert_eq!(numbers, (1..=launched).collect::<Vec<_>>());
    assert!(
        resting
            .iter()
            .all(|&(_, hops, place)| hops > 0 && hops % 3 == place),
        "{resting:?}"
    );
    let alive = HOSTS.map(|name| cluster.ask(name, "agents .").parse::<usize>().unwrap());
    assert_eq!(alive.iter().sum::<usize>(), launched);
}

#[test]
#[ignore = "needs nats-server"]
fn a_thousand_agents_outlive_the_server_and_each_host() {
    let mut cluster = ring();
    cluster.ask("a", "1000 launch");
    for _ in 0..2 {
        go_round(&cluster);
        cluster.kill_server();
        cluster.start_server();
        for name in HOSTS {
            go_round(&cluster);
            cluster.kill(name);
            cluster.start(name);
        }
    }
    go_round(&cluster);
    count(&cluster, 1000);
}

#[test]
#[ignore = "needs nats-server"]
fn agents_outlive_all_hosts_at_once_and_a_host_that_is_asked_to_end() {
    let mut cluster = ring();
    cluster.ask("a", "100 launch");
    for _ in 0..3 {
        go_round(&cluster);
        HOSTS.into_iter().for_each(|name| cluster.kill(name));
        HOSTS.into_iter().rev().for_each(|name| cluster.start(name));
    }
    go_round(&cluster);
    assert_eq!(cluster.stop("b"), Some(0));
    cluster.start("b");
    go_round(&cluster);
    count(&cluster, 100);
}

const SENDING: &str = "symbol a  symbol b  agent idler end-agent  : send 0 idler b spawn-on drop ;";

#[test]
#[ignore = "needs nats-server"]
fn nothing_leaves_or_is_acknowledged_while_the_image_cannot_be_written() {
    let mut cluster = Cluster::new();
    for name in ["a", "b"] {
        std::fs::create_dir(cluster.path(name)).unwrap();
        cluster.serve(name, &format!("--session {name}/image.ron"), SENDING);
    }
    cluster.connect(&["a", "b"]);
    let rename =
        |from: &str, to: &str| std::fs::rename(cluster.path(from), cluster.path(to)).unwrap();
    let held = || {
        cluster
            .ask("a", "500 ms .hosts")
            .contains("b - ...002 1 there")
    };

    rename("a", "a-gone");
    rename("b", "b-gone");
    cluster.ask("a", "send");
    cluster.wait_for_log("a", "the session is not being kept");
    assert!(held());
    assert_eq!(cluster.ask("b", "agents ."), "0");

    rename("a-gone", "a");
    cluster.wait_for_log("b", "the session is not being kept");
    assert!(held());

    rename("b-gone", "b");
    wait_until("it is acknowledged", || !held());
    assert_eq!(cluster.ask("b", "agents ."), "1");
}

#[test]
#[ignore = "needs nats-server"]
fn agents_held_for_a_host_that_is_gone_are_in_the_image_and_can_be_recalled() {
    let mut cluster = Cluster::new();
    cluster.serve("a", "--session a.ron", SENDING);
    cluster.serve("b", "", "");
    cluster.connect(&["a", "b"]);
    cluster.signal("b", SIGSTOP);
    cluster.ask("a", "send send");
    cluster.kill("b");
    cluster.wait_for_log("a", "b has gone");
    assert_eq!(cluster.stop("a"), Some(0));
    assert!(
        cluster
            .log("a")
            .contains("acknowledged: 2; they are in the image")
    );

    // Without a server, the image opens as any other.
    let recalled = cluster.run("a.ron", ".hosts  b recall-agents .  agents . faults .");
    assert!(
        recalled.stdout.contains("2     away") && recalled.stdout.ends_with("2 2 2 "),
        "{recalled:#?}"
    );

    cluster.start("a");
    cluster.start("b");
    cluster.wait_for("b", "agents .", "2");
    assert_eq!(cluster.ask("a", "agents ."), "0");
}

#[test]
#[ignore = "needs nats-server"]
fn a_host_that_hangs_for_a_while_gets_each_agent_once() {
    let mut cluster = Cluster::new();
    cluster.serve("a", "", SENDING);
    cluster.serve("b", "", "");
    cluster.connect(&["a", "b"]);
    cluster.signal("b", SIGSTOP);
    cluster.ask("a", "send send send");
    cluster.wait_for_log("a", "b is out of reach: its host does not answer");
    cluster.signal("b", SIGCONT);
    wait_until("all is acknowledged", || {
        cluster.ask("a", ".hosts").contains("b - ...002 0 there")
    });
    assert_eq!(cluster.ask("b", "agents ."), "3");
}

#[test]
#[ignore = "needs nats-server"]
fn a_rewind_does_not_bring_back_an_agent_that_has_been_acknowledged() {
    let mut cluster = Cluster::new();
    cluster.serve("a", "", SENDING);
    cluster.serve("b", "", "");
    cluster.connect(&["a", "b"]);
    cluster.signal("b", SIGSTOP);
    cluster.ask("a", "send");
    // History begins again once the border has been quiet for a moment.
    std::thread::sleep(std::time::Duration::from_millis(100));
    let while_held = cluster.ask("a", "1 ms now .");
    cluster.signal("b", SIGCONT);
    wait_until("it is acknowledged", || {
        cluster.ask("a", ".hosts").contains("b - ...002 0 there")
    });
    cluster.kill("b");
    cluster.wait_for_log("a", "b has gone");
    let hosts = cluster.ask("a", &format!("{while_held} rewind\n.hosts"));
    assert!(hosts.contains("b - ...002 0 away"), "{hosts}");
}

#[test]
#[ignore = "needs nats-server"]
fn a_rewind_does_not_have_a_restart_run_the_files_again() {
    let mut cluster = Cluster::new();
    cluster.serve(
        "a",
        "--session a.ron",
        "agent idler end-agent  0 idler spawn drop  1000 ticks",
    );
    cluster.ask("a", "500 rewind");
    cluster.stop("a");
    cluster.start("a");
    assert_eq!(cluster.ask("a", "agents ."), "1");
}
