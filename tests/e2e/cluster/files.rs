//! Files, names and what is kept in them.

use super::rig::Cluster;

const JOIN: &str = "--join b --domain lab.cap";

fn with_host() -> Cluster {
    let mut cluster = Cluster::new();
    cluster.serve("a", "", "");
    cluster
}

#[test]
#[ignore = "needs nats-server"]
fn a_published_class_is_spawned_elsewhere() {
    let cluster = with_host();
    let class = ": cubed dup dup * * ;  agent cuber  symbol CUBE  par n integer  :*go CUBE n @ cubed 2 out ;  end-agent";
    cluster.ok(JOIN, &format!("{class}  cuber publish-class maths/cuber"));
    let fetching = "3 1 fetch-class maths/cuber spawn drop  4 1 cuber spawn drop  10 ms .tuples  save-session c.ron";
    assert_eq!(
        cluster.ok("--join c --domain lab.cap", fetching),
        "(CUBE, 27) (CUBE, 64)"
    );
    assert_eq!(
        cluster.ok(
            "c.ron",
            "5 1 cuber spawn drop  settle  CUBE 125 0b11 2 ?exist ."
        ),
        "1"
    );
}

#[test]
#[ignore = "needs nats-server"]
fn tuples_outlast_the_host_and_the_server() {
    let mut cluster = with_host();
    let join = format!("{JOIN} --mesh 2x1");
    cluster.ok(&join, "symbol KEY  KEY 1 2 out  1 0 visit  KEY 2 2 out  KEY 3 2 60000 mark  publish-tuples spaces/b");
    cluster.kill("a");
    cluster.kill_server();
    cluster.start_server();
    cluster.start("a");
    let fetched = cluster.ok(
        &join,
        "fetch-tuples spaces/b  .tuples  1 0 visit  tuples .  61000000 ticks .tuples",
    );
    assert_eq!(fetched, "(KEY, 1) 3 (KEY, 2)");
    cluster.refuses(
        JOIN,
        "fetch-tuples spaces/b",
        "there is no node 1,0 in a mesh of 1 by 1",
    );
    cluster.refuses(
        JOIN,
        "fetch-class spaces/b",
        "that file is not a published class",
    );
}

#[test]
#[ignore = "needs nats-server"]
fn a_file_never_changes_and_goes_when_it_has_aged_untouched() {
    let cluster = with_host();
    cluster.ok(
        JOIN,
        r#"s" first" publish-file note  s" spare" publish-file spare"#,
    );
    cluster.ok("cap look-up lab.cap note old.cap", "");
    cluster.ok("cap look-up lab.cap spare spare.cap", "");
    let ages = ": ages 0 swap 0 do age-files + loop . ;";
    cluster.ok(
        JOIN,
        &format!(r#"{ages} s" second" publish-file note  remove-name spare  20 ages"#),
    );

    cluster.ok("cap link lab.cap old old.cap", "");
    let touching = format!(
        "{ages} fetch-file old type space  fetch-file note type space  touch-file old  remove-name old"
    );
    assert_eq!(
        cluster.ok(JOIN, &format!("{touching}  3 ages 1 ages  19 ages 1 ages")),
        "first second 0 1 0 1"
    );
    cluster.ok("cap link lab.cap old old.cap", "");
    cluster.refuses(
        JOIN,
        "fetch-file old",
        "cannot fetch old: it has been removed",
    );
    assert_eq!(cluster.ok(JOIN, "fetch-file note type"), "second");
}

#[test]
#[ignore = "needs nats-server"]
fn a_name_stands_for_a_set_of_copies() {
    let mut cluster = with_host();
    for name in ["c", "d"] {
        cluster.ok(&format!("cap grant {name} {name}.cap"), "");
        cluster.serve(
            name,
            &format!("--domain {name}.cap"),
            &format!(r#"s" from {name}" publish-file copy"#),
        );
        cluster.ok(&format!("cap look-up {name}.cap copy copy.cap"), "");
        cluster.ok("cap link lab.cap shared/text copy.cap", "");
    }
    assert_eq!(cluster.ok(JOIN, "fetch-file shared/text type"), "from c");
    cluster.kill("c");
    assert_eq!(cluster.ok(JOIN, "fetch-file shared/text type"), "from d");
    cluster.kill("d");
    cluster.refuses(
        JOIN,
        "fetch-file shared/text",
        "cannot fetch shared/text: its host is away",
    );
}

#[test]
#[ignore = "needs nats-server"]
fn a_directory_is_a_domain_of_its_own() {
    let mut cluster = with_host();
    cluster.ok(JOIN, "make-dir floors/two");
    cluster.ok("cap look-up lab.cap floors/two two.cap", "");
    cluster.serve("c", "--domain two.cap", "");
    let all = "send,attach,read,write";
    let listed = format!(
        "a host send,attach,write b host send,attach,write floors directory {all} c host send,attach,write"
    );
    assert_eq!(cluster.ok(JOIN, ".dir\n.dir floors/two"), listed);
    assert_eq!(
        cluster.ok(
            "attach floors/two/c --domain lab.cap",
            "symbol c  this-host c = ."
        ),
        "-1"
    );
}

#[test]
#[ignore = "needs nats-server"]
fn a_file_larger_than_a_message_comes_back_whole() {
    let cluster = with_host();
    let code = "1500000 constant size  size allocate throw constant text
      : scribble size 0 do i 251 mod text i + c! loop ;  scribble
      text size publish-file large  fetch-file large text size compare .";
    assert_eq!(cluster.ok(JOIN, code), "0");
}

#[test]
#[ignore = "needs nats-server"]
fn mistaken_paths_say_what_is_wrong() {
    let cluster = with_host();
    cluster.ok(JOIN, r#"s" x" publish-file dir/file"#);
    for (code, cause) in [
        (
            "fetch-file dir/none",
            "cannot fetch dir/none: there is no `none`",
        ),
        ("fetch-file dir", "it is a directory, and no file"),
        (".dir dir/file", "it is a file, and no directory"),
        (r#"s" x" publish-file dir"#, "the name `dir` is taken"),
        (r#"s" x" publish-file a"#, "the name `a` is taken"),
        (r#"s" x" publish-file ../x"#, "`..` cannot be a name"),
        ("remove-name none", "there is no `none`"),
    ] {
        cluster.refuses(JOIN, code, cause);
    }
    cluster.refuses("", "fetch-file x", "this needs a cluster");
}
