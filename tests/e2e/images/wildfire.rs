//! `demo wildfire`: five notations in one world. `outcomes` takes it on random detours.

use super::rig::Rig;

/// No storm takes the brigade this long.
const LONG_ENOUGH: &str = "120000 ms";

/// The sizes of the fires that burn.
fn fires(rig: &mut Rig) -> Vec<i64> {
    let fire = rig.session.symbol("FIRE").unwrap();
    let nodes = (0..6).flat_map(|y| (0..10).map(move |x| (x, y)));
    let tuples = nodes.flat_map(|node| rig.session.tuples(node).unwrap());
    let fires = tuples.filter(|tuple| tuple[0] == fire);
    fires.map(|tuple| tuple[2]).collect()
}

/// Lets the brigade work, and checks its last word against what was burning.
#[track_caller]
fn put_out(rig: &mut Rig) {
    let burning = fires(rig);
    assert!(!burning.is_empty());
    rig.run("settle");
    let (count, water) = (burning.len(), burning.iter().sum::<i64>());
    let all_clear = format!("all clear. Fires: {count}, water: {water}\n");
    assert!(rig.heard.ends_with(&all_clear), "{}", rig.heard);
    assert_eq!((fires(rig), rig.run("faults .")), (vec![], "0 ".to_owned()));
}

fn pid_of(rig: &mut Rig, class: &str) -> String {
    let table = rig.run("ps");
    let mut rows = table.lines().map(|row| row.split_whitespace().collect());
    let row: Option<Vec<&str>> = rows.find(|row: &Vec<_>| row.get(2) == Some(&class));
    row.unwrap()[0].to_owned()
}

#[test]
fn every_fire_is_put_out_and_so_are_later_ones() {
    for seed in 1..=4 {
        let mut rig = Rig::new(&format!("{seed} seed  demo wildfire"));
        put_out(&mut rig);
        assert!(rig.session.now() > 20_000_000, "it is too short to watch");
        rig.run("5 storm");
        put_out(&mut rig);
    }
}

#[test]
fn none_of_the_five_can_be_spared() {
    for class in ["supervisor", "planner", "truck", "gauge"] {
        let mut rig = Rig::new("demo wildfire");
        let (burning, pid) = (fires(&mut rig), pid_of(&mut rig, class));
        rig.run(&format!("{pid} kill  {LONG_ENOUGH}"));
        assert_eq!(fires(&mut rig), burning, "without the {class}");
    }
    let idler = "agent explorer  par row integer  :*idle self kill ;  end-agent";
    let mut rig = Rig::new("demo wildfire");
    let burning = fires(&mut rig);
    rig.run(&format!("{idler}  {LONG_ENOUGH}"));
    assert_eq!(fires(&mut rig), burning, "without explorers");
}

#[test]
fn the_brigade_outlasts_lost_explorers_and_a_node_that_is_down() {
    let mut rig = Rig::new("demo wildfire");
    for _ in 0..3 {
        rig.run("700 ms");
        let pid = pid_of(&mut rig, "explorer");
        rig.run(&format!("{pid} kill"));
    }
    rig.run("1 0 node-down  0 2 node-down  9000 ms  1 0 node-up  0 2 node-up  settle");
    assert!(rig.heard.matches("is missing").count() >= 3);
    assert_eq!(fires(&mut rig), [0; 0]);
}

#[test]
fn the_demo_can_follow_another_and_itself() {
    let mut rig = Rig::new("2 2 mesh  0 0 0 1 link-down  demo wildfire\ndemo wildfire");
    assert_eq!(rig.run("ps").matches(" supervisor ").count(), 1);
    put_out(&mut rig);
}

/// The processes sleep for most ticks, so random ones seldom fall inside their work.
#[test]
fn a_reload_at_any_step_of_the_work_changes_nothing() {
    let (mut original, mut copy) = (Rig::new("demo wildfire"), Rig::new("demo wildfire"));
    for rig in [&mut original, &mut copy] {
        rig.run("SIGHTED 1 1 2 4 out  SIGHTED 2 0 3 4 out");
    }
    for ticks in (1..=20).map(|round| round * round / 4 + 1) {
        let code = format!("{ticks} ticks  ps .tuples");
        assert_eq!(copy.run(&code), original.run(&code));
        copy.reload();
    }
    assert!(original.heard.contains("legs"));
    assert_eq!(copy.heard, original.heard);
    assert!(copy.state() == original.state());
}

#[test]
fn the_shipped_image_has_all_five_at_work() {
    let mut rig = Rig::new("");
    let image = include_str!("../../../sessions/wildfire.ron");
    rig.open(image).unwrap();
    let truck = pid_of(&mut rig, "truck");
    assert_ne!(rig.run(&format!("{truck} where . .")), "0 0 ");
    for class in ["explorer", "supervisor", "planner", "gauge"] {
        pid_of(&mut rig, class);
    }
    assert!(rig.run("ps").contains("(READY, ?)"));

    let mut plain = Rig::new("demo wildfire\nsettle");
    rig.run("settle");
    assert!(rig.heard.contains("all clear") && plain.heard.ends_with(&rig.heard));
    assert_eq!(rig.run("ps .stats"), plain.run("ps .stats"));
}

#[test]
fn its_export_loads_without_defining_anything_twice() {
    let export = Rig::new("demo wildfire").written_by("export", "brigade.fs");
    let ran = crate::run::basement(
        &["--mesh", "10x6"],
        &format!("{export}\n%forth\n3 storm settle"),
    );
    assert_eq!((ran.stderr.as_str(), ran.status), ("", Some(0)));
    assert!(ran.stdout.contains("all clear"));
}
