//! Forged, weakened and revoked capabilities, and none at all.

use super::rig::Cluster;

const SEND: &str = "symbol a  agent idler end-agent  a await-host  0 idler a spawn-on drop";

fn with_host() -> Cluster {
    let mut cluster = Cluster::new();
    cluster.serve("a", "--session a.ron", "");
    cluster
}

/// The check: what stands between the last two brackets.
fn check_of(capability: &str) -> &str {
    capability.rsplit(['[', ']']).nth(1).unwrap()
}

#[test]
#[ignore = "needs nats-server"]
fn a_forged_capability_is_refused() {
    let cluster = with_host();
    cluster.ok("cap grant a all.cap --node", "");
    cluster.ok("cap weaken all.cap weak.cap --rights send", "");
    let (all, weak) = (cluster.read("all.cap"), cluster.read("weak.cap"));
    let forgeries = [
        all.replace(check_of(&all), &"0".repeat(64)),
        weak.replace(">send)", ")"),
        weak.replace(">send)", ">attach)"),
        weak.replace(">send)", ">send>attach)"),
        all.replace("]0.3(", "]0.0("),
        all.replace("]0.3(", "]1.3("),
        cluster.read("lab.cap").replace("]1.2(", "]0.2("),
    ];
    for forgery in forgeries {
        cluster.write("forged.cap", &forgery);
        cluster.refuses(
            "attach a --cap forged.cap",
            "1 1 out",
            "the capability is not genuine",
        );
    }
    // A directory would hand it out again with a true check.
    cluster.write("forged.cap", &weak.replace(">send)", ")"));
    cluster.refuses(
        "cap link lab.cap door forged.cap",
        "",
        "the capability is not genuine",
    );
    cluster.write(
        "forged.cap",
        &cluster.read("lab.cap").replace("]1.2(", "]1.0("),
    );
    cluster.refuses(
        "--join b --domain forged.cap",
        SEND,
        "join the domain in forged.cap: the capability is not genuine",
    );
    assert_eq!(
        cluster.ok("attach a --cap all.cap", "tuples . agents ."),
        "0 0"
    );
}

#[test]
#[ignore = "needs nats-server"]
fn each_right_is_separate() {
    let mut cluster = with_host();
    let weaken = |rights: &str| {
        cluster.ok(
            &format!("cap weaken lab.cap {rights}.cap --rights {rights}"),
            "",
        )
    };
    for rights in [
        "send",
        "read",
        "send,read",
        "read,write",
        "send,read,write",
        "attach,read",
    ] {
        weaken(rights);
    }
    let lacks = |right: &str| format!("the capability lacks the right to {right}");
    cluster.refuses("--join b --domain send.cap", "", &lacks("read"));
    cluster.refuses("--join b --domain send,read.cap", "", &lacks("write"));
    cluster.refuses(
        "attach a --domain send,read,write.cap",
        "",
        &lacks("attach"),
    );
    cluster.refuses("cap link read.cap door lab.cap", "", &lacks("write"));
    cluster.refuses(
        "cap weaken read.cap more.cap --rights read,write",
        "",
        &lacks("read,write"),
    );
    cluster.ok("--join b --domain send,read,write.cap", SEND);

    let looked = cluster.run(
        "attach a --domain attach,read.cap",
        "agents .\n1 1 out pause\ntuples .",
    );
    assert!(
        looked.stdout == "1 0 " && looked.stderr.contains("changed only a copy"),
        "{looked:#?}"
    );

    cluster.serve(
        "c",
        "--domain read,write.cap",
        "symbol a  agent idler end-agent",
    );
    cluster.wait_for_log("c", &format!("a is out of reach: {}", lacks("send")));
    cluster.refuses(
        "attach c",
        "0 idler a spawn-on",
        "the host a is away, or takes no agents from this one",
    );
    assert_eq!(
        cluster.ask("a", "agents . tuples .  now 5 ms now < ."),
        "1 0 -1"
    );
}

#[test]
#[ignore = "needs nats-server"]
fn a_host_offers_its_domain_no_more_than_it_says() {
    let mut cluster = with_host();
    cluster.serve("b", "--offer send", "");
    cluster.refuses("attach b --domain lab.cap", "", "lacks the right to attach");
}

#[test]
#[ignore = "needs nats-server"]
fn a_smaller_offer_bounds_what_was_looked_up_before_but_no_grant_on_the_host_alone() {
    let mut cluster = with_host();
    cluster.serve("b", "", "");
    for name in ["b", "a"] {
        cluster.ok(&format!("cap look-up lab.cap {name} old.cap"), "");
        cluster.ok(&format!("cap grant {name} direct.cap --node"), "");
        cluster.stop(name);
        cluster.serve(name, "--offer send,attach", "");
        let write = |file| cluster.ok(&format!("attach {name} --cap {file}"), "7 1 out");
        write("old.cap");
        assert_eq!(cluster.ask(name, "tuples ."), "0");
        write("direct.cap");
        assert_eq!(cluster.ask(name, "tuples ."), "1");
    }
}

#[test]
fn a_capability_replaces_no_file_but_another_capability() {
    let cluster = Cluster::without_server();
    cluster.write("work.fs", ": precious ;");
    for command in ["grant a work.fs", "weaken lab.cap work.fs --rights read"] {
        let cause = "cannot write work.fs: it exists, and is no capability";
        cluster.refuses(&format!("cap {command}"), "", cause);
    }
    assert_eq!(cluster.read("work.fs"), ": precious ;");
    let renewed = cluster.ok("cap grant a lab.cap", "");
    assert!(renewed.ends_with("under grant 3"), "{renewed}");
}

#[test]
#[ignore = "needs nats-server"]
fn a_revoked_grant_is_refused_with_all_that_has_come_of_it() {
    let mut cluster = with_host();
    cluster.ok("cap grant a pupil.cap", "");
    cluster.ok("cap weaken pupil.cap friend.cap --rights attach,read", "");
    cluster.ok("cap look-up pupil.cap a node.cap", "");
    cluster.serve("b", "--domain pupil.cap", SEND);
    cluster.wait_for("a", "agents .", "1");

    cluster.ok("cap revoke a 3", "");
    for file in ["pupil.cap", "friend.cap", "node.cap"] {
        cluster.refuses(
            &format!("attach a --cap {file}"),
            "",
            "the capability has been revoked",
        );
    }
    cluster.wait_for_log("b", "a is out of reach: the capability has been revoked");
    cluster.refuses(
        "attach b",
        "0 idler a spawn-on",
        "takes no agents from this one",
    );
    cluster.kill("a");
    cluster.start("a");
    cluster.refuses("attach a --cap node.cap", "", "revoked");
    assert_eq!(cluster.ok("attach a --cap lab.cap", "agents ."), "1");
}

#[test]
#[ignore = "needs nats-server"]
fn a_host_that_revokes_its_offer_makes_a_new_one() {
    let mut cluster = with_host();
    cluster.serve("b", "", "");
    cluster.ok("cap look-up lab.cap b taken.cap", "");
    cluster.ok("cap revoke b 1", "");
    cluster.refuses("attach b --cap taken.cap", "", "revoked");
    super::rig::wait_until("the new offer is listed", || {
        cluster.run("attach b --domain lab.cap", "").status == Some(0)
    });
}

#[test]
#[ignore = "needs nats-server"]
fn without_a_capability_no_host_is_known() {
    let mut cluster = with_host();
    cluster.serve("c", "", "");
    let stranger = "symbol a  symbol c  500 ms  a ?host . c ?host .";
    assert_eq!(cluster.ok("--join b", stranger), "0 0");
    std::fs::rename(cluster.path(".home/hosts/a.key"), cluster.path("a.key")).unwrap();
    cluster.refuses(
        "attach a",
        "",
        "its key is not on this machine; name a capability with --domain",
    );
}

#[test]
#[ignore = "needs nats-server"]
fn no_secret_is_in_an_image_or_a_log() {
    let mut cluster = with_host();
    cluster.serve("b", "--session b.ron", &format!("{SEND} .hosts .dir"));
    cluster.wait_for("a", "agents .", "1");
    cluster.ok("cap look-up lab.cap b node.cap", "");
    let shown = cluster.ok("cap show lab.cap", "") + &cluster.ok("cap list a", "");
    assert_eq!(["a", "b"].map(|name| cluster.stop(name)), [Some(0); 2]);

    let everything = ["a.ron", "b.ron", "a.log", "b.log"]
        .map(|file| cluster.read(file))
        .concat()
        + &shown;
    let keys = ["a", "b"].map(|name| cluster.read(&format!(".home/hosts/{name}.key")));
    let held = ["lab.cap", "node.cap"].map(|file| cluster.read(file));
    let secrets = keys.iter().map(|key| key.split('"').nth(1).unwrap());
    for secret in secrets.chain(held.iter().map(|capability| check_of(capability))) {
        assert!(secret.len() == 64 && !everything.contains(secret));
    }
}

#[test]
fn capabilities_and_keys_are_for_their_owner_to_read() {
    use std::os::unix::fs::PermissionsExt;

    let cluster = Cluster::without_server();
    cluster.ok("cap weaken lab.cap weak.cap --rights read", "");
    for file in ["lab.cap", "weak.cap", ".home/hosts/a.key"] {
        assert_eq!(
            cluster.path(file).metadata().unwrap().permissions().mode() & 0o77,
            0,
            "{file}"
        );
    }
    assert!(
        cluster
            .ok("cap show weak.cap", "")
            .starts_with("read on a directory at port")
    );
    cluster.ok("cap revoke a 2", "");
    assert!(
        cluster
            .ok("cap list a", "")
            .ends_with("2 revoked send,attach,read,write on the domain, to lab.cap")
    );
    cluster.refuses("cap revoke a 0", "", "a has made no grant 0");
    cluster.refuses("cap list z", "", "has no key for a host z");
    cluster.refuses("cap grant ../x x.cap", "", "`../x` cannot be a name");
    cluster.write("torn.cap", &cluster.read("lab.cap")[..60]);
    cluster.refuses(
        "cap show torn.cap",
        "",
        "cannot read the capability in torn.cap",
    );
}
