//! Addresses, credentials and flags that are wrong, and the manual's own set-up.

use super::rig::Cluster;

#[test]
fn a_wrong_address_is_named() {
    let cluster = Cluster::without_server();
    let expected = format!("cannot reach the NATS server at {}", cluster.address());
    cluster.refuses("serve a", "", &expected);
    cluster.refuses("attach a", "", "is `nats-server -js` running there?");
    cluster.refuses(
        "serve a --server ftp://127.0.0.1",
        "",
        "is not the address of a NATS server",
    );

    let ran = cluster.run(
        &format!(
            "serve a --server nats://ada:hunter2@127.0.0.1:{}",
            cluster.port
        ),
        "",
    );
    assert!(
        ran.stderr.contains("name the file with --credentials") && !ran.stderr.contains("hunter2")
    );
}

#[test]
fn wrong_flags_are_refused_before_any_server_is_asked() {
    let cluster = Cluster::without_server();
    cluster.ok("cap grant a node.cap --node", "");
    cluster.ok(
        "",
        "agent idler end-agent  0 idler spawn drop  save-session lone.ron",
    );
    for (line, cause) in [
        (
            "serve a --mesh 4x4 --part 2,2-4,3",
            "the part 2,2-4,3 does not lie in a mesh of 4 by 4",
        ),
        (
            "serve b --domain node.cap",
            "is one for a host, not for a domain",
        ),
        (
            "serve b --domain none.cap",
            "cannot read the capability in none.cap",
        ),
        (
            "serve a --session lone.ron",
            "the image has agents whose ids are not unique",
        ),
        ("serve a --credentials none", "cannot use none"),
    ] {
        cluster.refuses(line, "", cause);
    }
    for line in [
        "--part 0,0",
        "serve a --part 3,3-1,1",
        "serve a --offer fly",
    ] {
        assert_eq!(cluster.run(line, "").status, Some(2), "{line}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_lone_basement_opens_no_network_socket() {
    let mut terminal = Cluster::without_server().terminal("-e 1").start();
    terminal.enter("demo edges .hosts");
    terminal.wait_for("has joined no cluster");
    let process = std::path::PathBuf::from(format!("/proc/{}", terminal.process_id()));
    let tables = ["tcp", "tcp6", "udp", "udp6"]
        .map(|kind| std::fs::read_to_string(process.join("net").join(kind)));
    let tables: String = tables.into_iter().flatten().collect();
    for descriptor in process.join("fd").read_dir().unwrap() {
        let target = descriptor.unwrap().path().read_link().unwrap_or_default();
        let inode = target
            .to_str()
            .unwrap()
            .strip_prefix("socket:[")
            .map(|rest| rest.trim_end_matches(']'));
        assert!(inode.is_none_or(|inode| !tables.split_whitespace().any(|field| field == inode)));
    }
}

#[test]
#[ignore = "needs nats-server"]
fn credentials_come_from_a_file() {
    let mut cluster = Cluster::with_server(&["-js", "--user", "ada", "--pass", "right"]);
    cluster.write("wrong", "ada:hunter2\n");
    cluster.write("right", "ada:right\n");
    cluster.refuses("serve a", "", "it asks for credentials");
    cluster.refuses(
        "serve a --credentials wrong",
        "",
        "it does not accept the credentials in wrong",
    );
    assert_eq!(cluster.ok("--join a --credentials right", "1 ."), "1");

    cluster.restart_server(&["-js", "--auth", "sesame"]);
    cluster.write("token", "sesame");
    assert_eq!(cluster.ok("--join a --credentials token", "2 ."), "2");
}

#[test]
#[ignore = "needs nats-server and openssl"]
fn tls_is_used_with_an_authority_of_ones_own() {
    let mut cluster = Cluster::new();
    let new_key = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2";
    for rest in [
        "-subj /CN=authority -keyout ca.key -out ca.pem",
        "-subj /CN=server -keyout server.key -out server.pem -CA ca.pem -CAkey ca.key \
         -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE",
    ] {
        let mut openssl = std::process::Command::new("openssl");
        openssl.args(new_key.split_whitespace().chain(rest.split_whitespace()));
        assert!(
            openssl
                .current_dir(cluster.path(""))
                .output()
                .unwrap()
                .status
                .success()
        );
    }
    cluster.refuses("serve a --tls-ca ca.pem", "", "TLS");
    cluster.restart_server(&[
        "-js",
        "--tls",
        "--tlscert",
        "server.pem",
        "--tlskey",
        "server.key",
    ]);
    cluster.refuses("serve a", "", "certificate");
    assert_eq!(cluster.ok("--join a --tls-ca ca.pem", "1 ."), "1");
}

#[test]
#[ignore = "needs nats-server"]
fn agents_cross_a_leaf_node() {
    let (mut hub, link) = (Cluster::without_server(), Cluster::without_server().port);
    hub.write(
        "hub.conf",
        &format!("jetstream {{ domain: hub }}\nleafnodes {{ listen: \"127.0.0.1:{link}\" }}"),
    );
    hub.restart_server(&["-js", "-c", "hub.conf"]);
    hub.serve("a", "", "");

    let mut leaf = Cluster::without_server();
    leaf.write(
        "leaf.conf",
        &format!("leafnodes {{ remotes: [{{ url: \"nats://127.0.0.1:{link}\" }}] }}"),
    );
    leaf.restart_server(&["-c", "leaf.conf"]);
    leaf.write("lab.cap", &hub.read("lab.cap"));
    super::rig::wait_until("the leaf is linked", || {
        leaf.run("attach a --domain lab.cap", "").status == Some(0)
    });
    leaf.ok(
        "--join b --domain lab.cap --jetstream-domain hub",
        "symbol a  agent idler end-agent  a await-host  0 idler a spawn-on drop  make-dir far",
    );
    assert_eq!(hub.ask("a", "agents ."), "1");
}

#[test]
#[ignore = "needs nats-server"]
fn a_server_without_jetstream_is_named() {
    Cluster::with_server(&[]).refuses("serve a", "", "start it with `nats-server -js`");
}

#[test]
#[ignore = "needs nats-server"]
fn a_name_and_an_image_belong_to_one_host() {
    let mut cluster = Cluster::new();
    cluster.refuses(
        "serve b --domain lab.cap",
        "",
        "cannot join the domain in lab.cap: its host is away",
    );
    cluster.serve("a", "", "");
    cluster.refuses("serve a", "", "a is running already");
    cluster.ok("--join b --domain lab.cap --session b.ron", "");
    cluster.refuses(
        "serve c --session b.ron",
        "",
        "the image is that of b, not of c",
    );
    cluster.refuses(
        "--join c",
        "load-session b.ron",
        "cannot change its world for another",
    );

    cluster.refuses(
        "--join c",
        "lesson 1",
        "cannot change its world for another",
    );

    // As if on another machine: the same key without the lock, and then another key.
    std::fs::remove_file(cluster.path(".home/hosts/a.running")).unwrap();
    cluster.refuses("serve a", "", "a is running already");
    std::fs::remove_file(cluster.path(".home/hosts/b.key")).unwrap();
    cluster.refuses("serve b --domain lab.cap", "", "the name `b` is taken");
}

#[test]
#[ignore = "needs nats-server"]
fn a_hosts_files_run_until_they_have_once_reached_their_end() {
    let mut cluster = Cluster::new();
    cluster.write("a.fs", "misspelt");
    cluster.refuses(
        "serve a --session a.ron a.fs",
        "",
        "unknown word `misspelt`",
    );
    cluster.serve(
        "a",
        "--session a.ron",
        "agent idler end-agent  0 idler spawn drop",
    );
    assert_eq!(cluster.stop("a"), Some(0));
    cluster.start("a");
    assert_eq!(cluster.ask("a", "agents ."), "1");
}

/// Runs the first block of `sh` on the manual's page, and the Forth after it.
#[test]
#[ignore = "needs nats-server"]
fn the_manuals_set_up_works() {
    let page = include_str!("../../../docs/cluster.md");
    let block = |language: &str| {
        page.split_once(&format!("```{language}\n"))
            .unwrap()
            .1
            .split_once("```")
            .unwrap()
            .0
    };
    let mut cluster = Cluster::new();
    let commands = block("sh")
        .lines()
        .filter_map(|line| line.split('#').next()?.strip_prefix("basement "));
    let [grant, serve, join] = commands.collect::<Vec<_>>()[..] else {
        panic!("three commands")
    };
    cluster.ok(grant, "");
    let (name, flags) = serve
        .strip_prefix("serve ")
        .unwrap()
        .split_once(' ')
        .unwrap();
    cluster.serve(name, &format!("{flags} --domain lab.cap"), "");

    let expected = block("cluster")
        .lines()
        .filter_map(|line| Some(line.split_once("expect: ")?.1));
    assert_eq!(
        cluster.ok(join, block("cluster")),
        expected.collect::<Vec<_>>().join(" ")
    );
}
