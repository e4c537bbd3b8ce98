//! Agents and signals that cross from host to host.

use super::rig::Cluster;

const NAMES: &str = "symbol a  symbol b  symbol c  symbol SEEN\n";

/// A strained disc across the middle of the mesh, and an explorer on each of its nodes.
const EXPLORING: &str = r#"
  include words/library/edge-finder.fs
  variable action
  : each ( xt -- ) action !  12 0 do 12 0 do
      i j local? if i j visit  i j action @ execute then
    loop loop ;
  : strained? ( x y -- flag ) 5 - dup * swap 6 - dup * + 13 < ;
  :noname 2dup + >r strained? if 500 else 100 then r> + STRAIN swap 2 out ; each
  : explore [: strained? if 0 edge-finder spawn drop then ;] each ;
  : .edges [: EDGE 0b10 2 ?exist if swap 0 .r ." ," 0 .r ." =" EDGE 0b10 2 rd . else 2drop then ;] each ;
"#;

fn sorted(text: &str) -> Vec<&str> {
    let mut words: Vec<&str> = text.split_whitespace().collect();
    words.sort_unstable();
    words
}

#[test]
#[ignore = "needs nats-server"]
fn explorers_find_the_same_edges_on_a_mesh_that_two_hosts_share() {
    let (mut cluster, source) = (Cluster::new(), EXPLORING.to_owned());
    let alone = cluster.ok("--mesh 12x12", &format!("{source} explore settle .edges"));
    assert!(alone.contains("5,2=") && alone.contains("6,8="), "{alone}");

    // An explorer's patience, 5,000 ticks, has to outlast the way to the other host and back.
    let source = source + "200 pace";
    cluster.serve("a", "--mesh 12x12 --part 0,0-5,11", &source);
    cluster.serve("b", "--mesh 12x12 --part 6,0-11,11", &source);
    cluster.connect(&["a", "b"]);
    cluster.ask("a", "explore");
    cluster.ask("b", "explore");
    cluster.wait_for("a", "agents .", "0");
    cluster.wait_for("b", "agents .", "0");
    let shared = cluster.ask("a", ".edges") + " " + &cluster.ask("b", ".edges");
    assert_eq!(sorted(&shared), sorted(&alone));
}

#[test]
#[ignore = "needs nats-server"]
fn an_agent_takes_its_stack_timers_and_borrowed_words_along() {
    let mut cluster = Cluster::new();
    // The other host has other words in the same places of its global dictionary.
    cluster.serve(
        "a",
        "",
        ": twice 100 * ;  agent other :*go 1 twice drop ; end-agent",
    );
    let rover = "
      : twice 2 * ;
      agent rover  par n integer  signal alarm
        :$alarm drop SEEN this-host 2 out  b travel ;
        :hop ( x -- y ) 3 0 do i 1 = if a travel then twice loop ;
        :*go alarm 300 timer  5 hop n @ + n !  SEEN n @ 2 out ;
      end-agent
      a await-host  2 1 rover spawn constant r
      : back? [: r where 2drop ;] catch 0= ;
      : await begin 10 ms back? until ;  100 ms await  r attach n ? detach";
    assert_eq!(
        cluster.ok("--join b --domain lab.cap", &format!("{NAMES}{rover}")),
        "42"
    );
    assert_eq!(
        cluster.ask("a", ".tuples agents ."),
        "(SEEN, 42) (SEEN, a) 0"
    );
}

#[test]
#[ignore = "needs nats-server"]
fn signals_follow_an_agent_and_find_one_by_its_id() {
    let mut cluster = Cluster::new();
    let class = "agent listener  signal hello  :$hello SEEN swap 2 out ;  :*go b travel c travel ;  end-agent";
    for name in ["a", "b", "c", "d"] {
        cluster.serve(name, "", &format!("{NAMES}{class}"));
    }
    cluster.connect(&["a", "b", "c", "d"]);
    let pid = cluster.ask("a", "0 listener spawn .");
    cluster.wait_for("c", "agents .", "1");
    // d has never seen the agent, and asks where it was born.
    for (number, name) in ["a", "b", "d"].into_iter().enumerate() {
        cluster.ask(name, &format!("{number} hello {pid} raise"));
        cluster.wait_for("c", "tuples .", &(number + 1).to_string());
    }
    assert_eq!(cluster.ask("c", ".tuples"), "(SEEN, 0) (SEEN, 1) (SEEN, 2)");
    cluster.refuses(
        "attach a",
        &format!("{pid} where"),
        "is not on this host; b may know of it",
    );

    cluster.ask("d", &format!("{pid} kill"));
    cluster.wait_for("c", "agents .", "0");
    cluster.ask("a", &format!("9 hello {pid} raise"));
    cluster.wait_for("c", "dropped .", "1");
}

#[test]
#[ignore = "needs nats-server"]
fn ids_stay_unique_when_a_host_starts_afresh() {
    let mut cluster = Cluster::new();
    cluster.serve("a", "", "");
    let send = format!("{NAMES} agent idler end-agent  a await-host  0 idler a spawn-on .");
    let ids = [(); 3].map(|()| cluster.ok("--join b --domain lab.cap", &send));
    assert_eq!(ids, ["1002", "1003", "1004"]);
    assert_eq!(cluster.ask("a", "agents . born ."), "3 0");
}

#[test]
#[ignore = "needs nats-server"]
fn a_host_that_is_away_is_a_dead_link() {
    let mut cluster = Cluster::new();
    let class = "agent mover  :east 1 0 move ;  :*go SEEN ['] east catch 2 out ;  end-agent";
    cluster.serve("a", "--mesh 2x1 --part 0,0", &format!("{NAMES}{class}"));
    assert_eq!(cluster.ask("a", "1 0 ?link . b ?host ."), "0 0");
    cluster.serve("b", "--mesh 2x1 --part 1,0", "");
    cluster.wait_for("a", "1 0 ?link . b ?host .", "1 1");
    cluster.refuses("attach a", "1 0 visit", "node 1,0 lies on another host");
    cluster.refuses("attach a", "3 3 mesh", "shared with other hosts");

    cluster.kill("b");
    cluster.wait_for("a", "1 0 ?link . b ?host .", "0 0");
    assert_eq!(
        cluster.ask("a", "0 mover spawn drop  SEEN 0b10 2 in 0<> ."),
        "-1"
    );
    assert!(
        cluster
            .ask("a", ".hosts")
            .contains("b 1,0-1,0 ...002 0 away")
    );
}

#[test]
#[ignore = "needs nats-server"]
fn the_border_is_a_dead_link_to_other_notations() {
    let mut cluster = Cluster::new();
    cluster.serve("a", "--mesh 3x1 --part 2,0", "");
    let source = "symbol a  a await-host  1 0 visit  1 0 ?link .
      %eel
      :- forall((member(Way, [east, west]), linked(Way)), write(Way)).";
    assert_eq!(
        cluster.ok(
            "--join b --domain lab.cap --mesh 3x1 --part 0,0-1,0",
            source
        ),
        "1 west"
    );
}

#[test]
#[ignore = "needs nats-server"]
fn parts_that_do_not_fit_get_no_link() {
    let mut cluster = Cluster::new();
    cluster.serve("a", "--mesh 4x1 --part 0,0-1,0", "");
    cluster.serve("b", "--mesh 4x1 --part 1,0-3,0", "");
    cluster.serve("c", "--mesh 5x1 --part 2,0-4,0", "");
    cluster.wait_for_log(
        "a",
        "no link leads to b: its part 1,0-3,0 overlaps that of this host",
    );
    cluster.wait_for_log("a", "no link leads to c: its mesh is 5 by 1");
    cluster.connect(&["a", "b", "c"]);
    assert_eq!(cluster.ask("a", "1 0 visit 1 0 ?link ."), "0");
}

#[test]
#[ignore = "needs nats-server"]
fn rewind_does_not_cross_a_transfer() {
    let mut cluster = Cluster::new();
    cluster.serve("a", "", "");
    let start = format!(
        "{NAMES} agent idler end-agent  a await-host  now  0 idler a spawn-on drop  300 ms\n"
    );
    let join = "--join b --domain lab.cap";
    cluster.refuses(
        join,
        &format!("{start} rewind"),
        "something left for a, and one host cannot undo that alone",
    );
    let since = format!("{start} 200 ms now  10 ms SEEN 1 out  rewind  tuples .");
    assert_eq!(cluster.ok(join, &since), "0");
    cluster.refuses("attach a", "0 rewind", "something came from b");
}

#[test]
#[ignore = "needs nats-server"]
fn an_agent_over_the_quota_is_turned_back_whole() {
    let mut cluster = Cluster::new();
    cluster.serve("a", "--max-frame 500", "");
    let classes = "
      agent large  var cargo integer[1000]  :*go 7 cargo ! a travel ;  end-agent
      agent small  :*go a travel ;  end-agent";
    cluster.serve("b", "", &format!("{NAMES}{classes}"));
    cluster.connect(&["a", "b"]);
    let pid = cluster.ask("b", "0 large spawn .  0 small spawn drop");
    cluster.wait_for_log(
        "b",
        "turned back: a will not have it, as it is larger than the quota of 500 words",
    );
    cluster.wait_for("a", "agents .", "1");
    assert_eq!(
        cluster.ask("b", &format!("faults . {pid} attach cargo ?")),
        "1 7"
    );
}

#[test]
#[ignore = "needs nats-server"]
fn an_agent_in_a_crowd_crosses_once() {
    let mut cluster = Cluster::new();
    let source = "
      agent walker  :*go 30 0 do 1 0 ?link if 1 0 move then loop  SEEN 1 out  self kill ;  end-agent
      : crowd 30 0 do 10 0 do i j visit 0 walker spawn drop loop loop ;";
    cluster.serve(
        "a",
        "--mesh 20x30 --part 0,0-9,29",
        &format!("{NAMES}{source}"),
    );
    cluster.serve("b", "--mesh 20x30 --part 10,0-19,29", "");
    cluster.connect(&["a", "b"]);
    cluster.ask("a", "pause crowd settle go");
    cluster.wait_for("b", "agents . tuples .", "0 300");
    assert_eq!(cluster.ask("a", "agents . migrations ."), "0 1650");
}

#[test]
#[ignore = "needs nats-server"]
fn a_full_host_holds_arrivals_back_and_stops_breeders() {
    let mut cluster = Cluster::new();
    cluster.serve("a", "--max-agents 3 --max-tuples 10", "");
    let classes = "
      agent idler end-agent
      agent breeder  :*go begin 0 fork drop 1 ms again ;  end-agent
      agent hoarder  :*go begin 1 1 out 1 ms again ;  end-agent";
    cluster.serve("b", "", &format!("{NAMES}{classes}"));
    cluster.connect(&["a", "b"]);
    cluster.ask("b", "0 hoarder a spawn-on drop");
    cluster.wait_for_log("a", "this host has used up its quota of tuples");
    cluster.ask("b", "0 breeder a spawn-on drop");
    cluster.wait_for_log("a", "this host has used up its quota of agents");

    let pid = cluster.ask("b", "0 idler a spawn-on .  500 ms");
    assert!(cluster.ask("b", ".hosts").contains("a - ...001 1 there"));
    cluster.ask("a", "clear-world");
    cluster.wait_for("a", &format!("{pid} where . ."), "0 0");
}

#[test]
#[ignore = "needs nats-server"]
fn a_fault_abroad_shows_the_source_from_home() {
    let mut cluster = Cluster::new();
    cluster.serve("a", "", "");
    let class = "\n\nagent clumsy\n  :*go a travel 1 0 / drop ;\nend-agent  a await-host  0 clumsy spawn drop";
    cluster.serve("b", "", &format!("symbol a{class}"));
    cluster.wait_for_log("a", "b.fs (carried):4:21");
    assert!(cluster.log("a").contains(":*go a travel 1 0 / drop ;"));
}

#[test]
#[ignore = "needs nats-server"]
fn an_agent_larger_than_a_message_goes_in_pieces() {
    let mut cluster = Cluster::new();
    cluster.serve("a", "", "");
    let class = "
      agent porter  var cargo integer[100000]
        :*go 100000 0 do i 1000000007 * cargo i cells + ! loop  a travel
          SEEN 0 100000 0 do cargo i cells + @ 1000000007 / + loop 2 out ;
      end-agent  a await-host  0 porter spawn drop";
    cluster.serve("b", "", &format!("{NAMES}{class}"));
    cluster.wait_for("a", ".tuples", "(SEEN, 4999950000)");
}

#[test]
#[ignore = "needs nats-server"]
fn a_host_in_two_domains_bridges_them() {
    let mut cluster = Cluster::new();
    cluster.ok("cap grant c yard.cap", "");
    cluster.serve("a", "", NAMES);
    cluster.serve("c", "--domain yard.cap", "");
    cluster.serve("b", "--domain lab.cap --domain yard.cap", "");
    cluster.connect(&["a", "b"]);
    cluster.connect(&["b", "c"]);
    let class = "agent rover :*go c ?host b travel c ?host c travel SEEN -rot 3 out ; end-agent";
    cluster.ask("a", &format!("{class} 0 rover spawn drop"));
    cluster.wait_for("c", ".tuples", "(SEEN, 0, 1)");
}

#[test]
#[ignore = "needs nats-server"]
fn agents_of_a_class_that_the_host_lacks_can_be_asked() {
    let mut cluster = Cluster::new();
    cluster.serve("a", "", "");
    let class = "symbol a  agent rover var n integer  :*go 7 n ! a travel ; end-agent";
    cluster.serve(
        "b",
        "",
        &format!("{class}  a await-host  0 rover spawn drop"),
    );
    cluster.wait_for("a", "agents .", "1");
    cluster.refuses("attach a", "b", "`symbol b` makes it a word here");
    cluster.refuses("attach a", "rover", "`symbol rover` makes it a word here");
    assert_eq!(cluster.ask("a", "symbol rover  rover ask n @ ; ."), "7");
    cluster.refuses(
        "attach a",
        "amend rover end-agent",
        "its agents come from another host; `1002 attach`",
    );
}

#[test]
#[ignore = "needs nats-server"]
fn agents_reach_a_host_from_which_there_is_no_way_back() {
    let mut cluster = Cluster::new();
    cluster.serve("a", "", "");
    let send = format!("{NAMES} agent idler end-agent  a await-host  0 idler a spawn-on drop");
    cluster.serve("b", "--offer none", &send);
    cluster.wait_for("a", "agents . symbol b b ?host .", "1 0");
}
