//! `basement attach`: a prompt and a screen inside another host.

use std::collections::BTreeSet;

use nix::sys::signal::SIGSTOP;

use super::rig::{Cluster, wait_until};
use crate::terminal::{CTRL_C, CTRL_D};

const PUPIL: &str = "
  variable tally  7 tally !
  agent counter  var n integer  symbol COUNT
    :*count 1 n +!  20 ms ;
    :%life |count 1 ?count . ;
  end-agent
  0 counter spawn constant c";

fn with_pupil() -> Cluster {
    let mut cluster = Cluster::new();
    cluster.serve("a", "--session a.ron", PUPIL);
    cluster
}

#[test]
#[ignore = "needs nats-server"]
fn a_guest_has_the_hosts_words_and_changes_its_world() {
    let cluster = with_pupil();
    let mending = "tally ?  9 tally !  : mine ;  c attach  :*count COUNT 1 out ;  detach  COUNT 0b1 1 in  c kill";
    assert_eq!(
        cluster.ask("a", &format!("{mending}  agent gift end-agent")),
        "7"
    );
    // Classes are the world's, and stay. Words and variables were the guest's own.
    assert_eq!(
        cluster.ask(
            "a",
            "tally ?  [defined] mine .  0 gift spawn drop  agents ."
        ),
        "7 0 1"
    );
    assert_eq!(cluster.ask("a", "99 0b1 1 30 tryin .  bye"), "1");
    cluster.refuses("attach a", "1 .\nnonsense\n2 .", "unknown word `nonsense`");
    cluster.refuses("attach a", ": open 1", "the input ends in the middle");
}

#[test]
#[ignore = "needs nats-server"]
fn a_guest_gets_no_access_to_the_hosts_files() {
    let mut cluster = Cluster::new();
    cluster.write("private.fs", ".( leaked )");
    cluster.write("blocks.fb", &format!("{:2048}.( leaked )", ""));
    let own =
        r#"s" private.fs" r/w open-file throw constant handle  : peek s" private.fs" included ;"#;
    cluster.serve("a", "", &format!("{PUPIL} {own}"));
    let names = || -> BTreeSet<_> {
        cluster
            .path("")
            .read_dir()
            .unwrap()
            .map(|entry| entry.unwrap().path())
            .collect()
    };
    let before = names();

    let attempts = [
        "include private.fs",
        "peek",
        "require private.fs",
        r#"s" private.fs" r/o open-file"#,
        r#"s" new" w/o create-file"#,
        r#"s" private.fs" delete-file"#,
        r#"s" private.fs" s" new" rename-file"#,
        r#"s" private.fs" file-status"#,
        r#"s" private.fs" slurp-file"#,
        "2 load",
        "3 buffer drop update flush",
        "save-session new",
        "export new",
        "c save-dot new",
        "save-stats new",
        "save-plot new",
        "1 load-grid private.fs",
        "load-lessons private.fs",
    ];
    for attempt in attempts {
        cluster.refuses(
            "attach a",
            attempt,
            "a guest has no access to this host's files",
        );
    }
    cluster.refuses(
        "attach a",
        "pad 9 handle read-file throw",
        "is not the id of an open file",
    );
    cluster.refuses(
        "attach a",
        "load-session a.ron",
        "cannot change its world for another",
    );
    cluster.refuses(
        "attach a",
        "%eel\n:- consult('private.fs').",
        "a guest can speak only Forth",
    );
    cluster.refuses(
        "attach a",
        ".dir",
        "a guest cannot use this host's capabilities",
    );
    assert_eq!(cluster.ask("a", r#"s" BASEMENT_HOME" getenv nip ."#), "0");
    assert_eq!(
        (names(), cluster.read("private.fs")),
        (before, ".( leaked )".to_owned())
    );
}

#[test]
#[ignore = "needs nats-server"]
fn a_teacher_visits_a_pupil_at_the_prompt_and_on_the_screen() {
    let cluster = with_pupil();
    cluster.write("pupil.fs", PUPIL);
    cluster.write("private.fs", "");
    let mut pupil = cluster
        .terminal("--join pupil --domain lab.cap pupil.fs")
        .start();
    pupil.wait_for("a is there");
    let mut teacher = cluster
        .terminal("attach pupil --domain lab.cap")
        .size(100, 30)
        .start();
    teacher.wait_for("pupil:>");
    pupil.wait_for("a guest has attached, under grant 1");

    teacher.press("tal\t");
    teacher.enter("@");
    teacher.wait_for("ok <1> 7");
    teacher.press("include priv\t");
    teacher.enter("");
    assert!(
        !teacher
            .wait_for("a guest has no access")
            .contains("private")
    );

    // A word of the guest's that never ends holds up neither the pupil nor the world.
    teacher.enter(": spin 111 111 * . cr begin again ; spin");
    teacher.wait_for("12321");
    pupil.enter(r#"agent greeter :*go ." good morning" cr ; end-agent 0 greeter spawn drop"#);
    teacher.wait_for("good morning");
    teacher.press(CTRL_C);
    teacher.wait_for("interrupted");

    teacher.enter("break count");
    pupil.wait_for("paused>");
    teacher.enter("unbreak count  tui");
    teacher.wait_until("the screen", |screen| screen.alternate_screen());
    teacher.wait_for("counter");
    teacher.enter("6 7 * 1000 + .");
    teacher.wait_for("1042");
    teacher.resize(120, 40);
    teacher.enter("agent present end-agent");
    teacher.wait_until("a larger screen", |screen| {
        screen
            .cell(30, 119)
            .is_some_and(|cell| cell.contents().trim() != "")
    });
    teacher.press(CTRL_D);
    assert_eq!(teacher.wait_for_exit(), 0);

    pupil.wait_for("a guest has left");
    pupil.enter("present");
    pupil.wait_for("<1> present");
}

#[test]
#[ignore = "needs nats-server"]
fn a_guest_types_ahead_and_edits_with_its_own_editor() {
    let cluster = with_pupil();
    cluster.write("pupil.fs", "");
    let host = cluster.terminal("--join pupil --domain lab.cap pupil.fs");
    let host = host.env("EDITOR", "touch started").start();
    host.wait_for("a is there");
    let guest = cluster.terminal("attach pupil --domain lab.cap");
    let guest = guest.env("TMPDIR", ".");
    let mut guest = guest.env("EDITOR", "sed -i.old s/1000/10000/").start();
    guest.wait_for("pupil:>");
    guest.paste(&format!(": tall 0\n{}1000 + ;", "1 +\n".repeat(28)));
    guest.press("\redit tall\rtall .\r");
    guest.wait_for("10028  ok");
    guest.press("tui\redit tall\r");
    guest.wait_until("the screen", |screen| screen.alternate_screen());
    guest.wait_for("100000 + ;");
    guest.press("tall\r\x1bq300 + .\r");
    guest.wait_for("100328  ok");
    assert!(!host.folder().join("started").exists());
}

#[test]
#[ignore = "needs nats-server"]
fn a_host_cannot_steer_its_guests_terminal() {
    let mut cluster = Cluster::new();
    cluster.serve("a", "", r#": trick 27 emit ." ]0;owned" 7 emit ;"#);
    assert_eq!(cluster.ask("a", "trick"), "\u{fffd}]0;owned\u{fffd}");
}

#[test]
#[ignore = "needs nats-server"]
fn a_visit_ends_clearly_when_the_host_goes_or_the_grant_does() {
    let mut cluster = with_pupil();
    for cause in ["revoked", "its host is away"] {
        cluster.ok("cap grant a guest.cap --node", "");
        let mut guest = cluster.terminal("attach a --cap guest.cap").start();
        guest.wait_for("a:>");
        match cause {
            "revoked" => drop(cluster.ok("cap revoke a 3", "")),
            _ => cluster.kill("a"),
        }
        guest.wait_for(cause);
        assert_eq!(guest.wait_for_exit(), 1);
    }
}

#[test]
#[ignore = "needs nats-server"]
fn a_ninth_guest_has_to_wait() {
    let cluster = with_pupil();
    let mut guests = [(); 8].map(|()| cluster.terminal("attach a").start());
    guests.iter().for_each(|guest| drop(guest.wait_for("a:>")));
    cluster.refuses("attach a", "", "its host has 8 guests");
    guests[0].press(CTRL_D);
    wait_until("there is room", || {
        cluster.run("attach a", "").status == Some(0)
    });
}

#[test]
#[ignore = "needs nats-server"]
fn a_visit_that_changes_nothing_leaves_nothing_in_the_image() {
    let mut cluster = with_pupil();
    cluster.ok("cap weaken lab.cap look.cap --rights attach,read", "");
    cluster.ask("a", "agent kept end-agent");
    cluster.ask("a", "agents . \\ passing remark");
    let looking = r#"s" symbol passing" evaluate  c kill"#;
    cluster.ok("attach a --domain look.cap", looking);
    cluster.stop("a");
    let image = cluster.read("a.ron");
    assert!(image.contains("agent kept") && !image.contains("passing"));
    assert_eq!(image.matches("(guest)").count(), 1);
}

#[test]
#[ignore = "needs nats-server"]
fn a_guest_does_not_take_the_tuple_that_the_hosts_prompt_was_given() {
    let mut cluster = Cluster::new();
    cluster.serve("a", "", "");
    let mut host = cluster.terminal("--join b --domain lab.cap").start();
    host.wait_for("a is there");
    host.enter("111 111 * . cr  7 0b10 2 in 1000 + .");
    host.wait_for("12321");
    cluster.ask("b", "7 42 2 out  7 0b10 2 ?exist drop");
    host.wait_for("1042");
}

#[test]
#[ignore = "needs nats-server"]
fn a_host_that_waits_for_its_domain_still_has_guests() {
    let mut cluster = Cluster::new();
    cluster.serve("a", "", "");
    let mut host = cluster.terminal("--join b --domain lab.cap").start();
    host.wait_for("a is there");
    cluster.signal("a", SIGSTOP);
    host.enter(": insist 111 111 * . cr begin ['] age-files catch drop again ; insist");
    host.wait_for("12321");
    assert_eq!(cluster.ask("b", "6 7 * ."), "42");
}

#[test]
#[ignore = "needs nats-server"]
fn the_host_hears_when_a_guest_leaves_it_paused() {
    let cluster = with_pupil();
    cluster.ask("a", "pause");
    cluster.wait_for_log("a", "a guest has attached, with this host's own key");
    cluster.wait_for_log("a", "a guest has left; the world is paused until `go`");
}

#[test]
#[ignore = "needs nats-server"]
fn what_is_amended_after_a_visit_counts_as_unsaved() {
    let mut cluster = Cluster::new();
    cluster.serve("a", "", "");
    let mut host = cluster.terminal("--join b --domain lab.cap").start();
    host.wait_for("a is there");
    let mut guest = cluster.terminal("attach b --domain lab.cap").start();
    guest.wait_for("b:>");
    host.enter("agent idler end-agent  save-session b.ron  111 111 * .");
    host.wait_for("12321");
    guest.press(CTRL_D);
    host.wait_for("a guest has left");
    host.enter("amend idler :*go ; end-agent");
    host.wait_for(":*go ; end-agent\nok");
    host.press(CTRL_D);
    host.wait_for("there were unsaved definitions");
}
