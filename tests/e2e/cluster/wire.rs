//! What another client of the same NATS server can see and do.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{Ipv4Addr, TcpStream};
use std::time::Duration;

use super::rig::Cluster;

/// As much of a NATS client as these tests need.
struct Bystander(BufReader<TcpStream>);

struct Message {
    subject: String,
    reply: Option<String>,
    payload: Vec<u8>,
}

impl Bystander {
    fn listening_to(cluster: &Cluster, subjects: &[&str]) -> Bystander {
        let stream = TcpStream::connect((Ipv4Addr::LOCALHOST, cluster.port)).unwrap();
        stream
            .set_read_timeout(Some(Duration::from_secs(60)))
            .unwrap();
        let mut bystander = Bystander(BufReader::new(stream));
        bystander.say(b"CONNECT {\"verbose\":false}\r\n");
        for (number, subject) in subjects.iter().enumerate() {
            bystander.say(format!("SUB {subject} {number}\r\n").as_bytes());
        }
        bystander.all_so_far();
        bystander
    }

    fn say(&mut self, bytes: &[u8]) {
        self.0.get_mut().write_all(bytes).unwrap();
    }

    fn publish(&mut self, subject: &str, payload: &[u8]) {
        let head = format!("PUB {subject} _INBOX.bystander {}\r\n", payload.len());
        self.say(&[head.as_bytes(), payload, b"\r\n"].concat());
    }

    /// The next message, unless the answer to a ping comes first.
    fn next(&mut self) -> Option<Message> {
        loop {
            let mut line = String::new();
            assert!(self.0.read_line(&mut line).unwrap() > 0);
            match line.split_whitespace().collect::<Vec<_>>()[..] {
                ["PING"] => self.say(b"PONG\r\n"),
                ["PONG"] => return None,
                ["MSG", subject, _, ref reply @ .., length] => {
                    let mut payload = vec![0; length.parse().unwrap()];
                    self.0.read_exact(&mut payload).unwrap();
                    let (subject, reply) =
                        (subject.to_owned(), reply.first().map(|&to| to.to_owned()));
                    return Some(Message {
                        subject,
                        reply,
                        payload,
                    });
                }
                _ => {}
            }
        }
    }

    fn all_so_far(&mut self) -> Vec<Message> {
        self.say(b"PING\r\n");
        std::iter::from_fn(|| self.next()).collect()
    }

    fn call(&mut self, subject: &str, payload: &[u8]) -> String {
        self.publish(subject, payload);
        String::from_utf8_lossy(&self.next().unwrap().payload).into_owned()
    }
}

fn subject_of_a(cluster: &Cluster) -> String {
    format!("basement.{}", &cluster.read("lab.cap")[1..13])
}

#[test]
#[ignore = "needs nats-server"]
fn a_bystander_reads_nothing_and_replays_in_vain() {
    let mut cluster = Cluster::new();
    let mut bystander = Bystander::listening_to(&cluster, &[">"]);
    cluster.serve("a", "", "");
    let sending = r#"symbol a  agent confidential end-agent  a await-host  0 confidential a spawn-on drop
      s" confidential" publish-file confidential"#;
    cluster.ok("--join b --domain lab.cap", sending);
    cluster.ask("a", "symbol confidential  confidential 1 out");

    let (heard, capability) = (bystander.all_so_far(), cluster.read("lab.cap"));
    let check = capability.rsplit(['[', ']']).nth(1).unwrap();
    for message in &heard {
        let text = String::from_utf8_lossy(&message.payload);
        assert!(
            !text.contains("confidential") && !text.contains(check),
            "{text}"
        );
    }
    let requests: Vec<_> = heard
        .iter()
        .filter(|message| message.subject == subject_of_a(&cluster))
        .collect();
    assert!(requests.len() > 10);
    for restarts in [false, true] {
        if restarts {
            cluster.kill("a");
            cluster.start("a");
        }
        requests
            .iter()
            .for_each(|request| bystander.publish(&request.subject, &request.payload));
        bystander.all_so_far();
        assert_eq!(
            cluster.ask("a", "agents . tuples ."),
            if restarts { "0 0" } else { "1 1" }
        );
    }
}

#[test]
#[ignore = "needs nats-server"]
fn a_host_answers_garbage_and_other_versions_with_a_reason() {
    let mut cluster = Cluster::new();
    cluster.serve("a", "", "");
    let (mut bystander, subject) = (
        Bystander::listening_to(&cluster, &["_INBOX.bystander"]),
        subject_of_a(&cluster),
    );
    let nested = format!("basement protocol 1\n{}\n", "(".repeat(900));
    for garbage in [
        &b""[..],
        b"\xff\xfe\n\n",
        b"basement protocol 1\n(caller:3)\n",
        nested.as_bytes(),
    ] {
        assert!(
            bystander
                .call(&subject, garbage)
                .contains("does not speak basement")
        );
    }
    let answer = bystander.call(&subject, b"basement protocol 7\nwhatever\n");
    assert!(
        answer.contains("version 7 of the protocol and the other version 1"),
        "{answer}"
    );
    assert_eq!(cluster.ask("a", "1 ."), "1");
}

#[test]
#[ignore = "needs nats-server"]
fn a_caller_says_when_a_host_is_newer_or_an_impostor() {
    let cluster = Cluster::new();
    let mut mock = Bystander::listening_to(&cluster, &[&subject_of_a(&cluster)]);
    for (answer, cause) in [
        (
            "basement protocol 2\nanything\n",
            "install the same basement on both",
        ),
        (
            "basement protocol 1\nSealed\nsixteen bytes and some more",
            "the answer is not from the capability's host",
        ),
    ] {
        std::thread::scope(|scope| {
            scope.spawn(|| cluster.refuses("attach a", "", cause));
            let inbox = mock.next().unwrap().reply.unwrap();
            mock.publish(&inbox, answer.as_bytes());
        });
    }
}
