//! Stepping, rewinding, saving and exporting, none of which changes a run.

use super::Rig;

/// A little of everything: dice, instances that come and go, tuples and an agent.
const MODEL: &str = r#"symbol SEEN  7 constant lucky
agent ticker
  var n integer
  :*tick 1 n +! ;
  :%habit |tick n @ 5 < ?tick . ;
  habit
end-agent
0 ticker spawn constant clock
%am
entity spark(_n) {
  definition heat[_n] = turn * _n + rand(9), born[_n] = |turn|
  action turn > born[_n] + 1 print(_n, ": ", heat[_n]) -> delete spark(_n); out tuple(SEEN, heat[_n])
}
%adm
entity fire(_name)(_log) {
  definition turn = 0, log{_name} = _log, total is sum(SEEN, ?) - -agent($clock, n) * $lucky
  action turn < 4 print(total, log{_name}) -> turn = turn + 1; spark(turn); log{_name} = log{_name} + [-rand(99) / 2.0]
}
fire("a \"b\"")([true, "\n"]);
run
%forth"#;

const LOOK: &str = "%am\nstatus l en l in l ds l as\n%forth\n.tuples";

fn model() -> Rig {
    let mut rig = Rig::new();
    rig.ask(MODEL);
    rig
}

/// What the rest of a run prints, and the tick and the state that it ends in.
fn finish(rig: &mut Rig) -> String {
    rig.ask(&format!("settle now .\n{LOOK}"))
}

#[test]
fn a_run_is_the_same_one_step_at_a_time() {
    let mut watched = model();
    watched.ask("break nothing-has-this-name");
    assert_eq!(finish(&mut watched), finish(&mut model()));
}

#[test]
fn looking_changes_nothing() {
    let (mut looked_at, mut left_alone) = (model(), model());
    for _ in 0..20 {
        assert_eq!(looked_at.ask("2 step"), left_alone.ask("2 step"));
        looked_at.ask("2 why\n%am\n?(rand(6)) load runset l runset l ds\n%forth");
    }
    assert_eq!(finish(&mut looked_at), finish(&mut left_alone));
}

#[test]
fn an_image_goes_on_from_any_step() {
    let folder = tempfile::tempdir().unwrap();
    let image = folder.path().join("model.ron");
    for steps in (0..45).step_by(2) {
        let (mut saved, mut loaded) = (model(), Rig::new());
        saved.ask(&"2 step ".repeat(steps));
        saved.ask(&format!("save-session {}", image.display()));
        loaded.ask(&format!("load-session {}", image.display()));
        assert_eq!(loaded.ask(LOOK), saved.ask(LOOK), "after {steps} steps");
        assert_eq!(
            finish(&mut loaded),
            finish(&mut saved),
            "after {steps} steps"
        );
    }
}

#[test]
fn an_image_keeps_replaced_entities_and_a_fatal_error() {
    let folder = tempfile::tempdir().unwrap();
    let image = folder.path().join("model.ron").display().to_string();
    let (mut saved, mut loaded) = (Rig::new(), Rig::new());
    saved
        .enter("%am\nmodel mine\nentity e(_n) { definition v[_n] = 1 action true -> w = _n } e(1)");
    saved.enter("entity e(_n) { action true print(_n) -> stop } e(2) start");
    saved.ask(&format!("%forth\nsave-session {image}"));
    loaded.ask(&format!("load-session {image}"));
    let mend = format!("1 .stacks\n{LOOK}\n%am\ndefine w = 0; cont ?(w)");
    let printed = loaded.ask(&mend);
    assert_eq!(printed, saved.ask(&mend));
    assert!(printed.ends_with("2\nw = 1\n"), "{printed}");
}

#[test]
fn a_damaged_image_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let image = folder.path().join("model.ron");
    model().ask(&format!(
        "2 step-activity 2 step-activity save-session {}",
        image.display()
    ));
    let whole = std::fs::read_to_string(&image).unwrap();
    for (sound, damaged, cause) in [
        (
            "formula: \"2\"",
            "formula: \"2 +\"",
            "expected an expression",
        ),
        (
            "formula: \"2\"",
            "formula: \"_n\"",
            "there is no parameter `_n`",
        ),
        ("formula: \"2\"", "formula: \"2 2\"", "expected no more"),
        ("formula: \"2\"", "formula: \"heat_1\"", "circular"),
        (
            "name: \"turn\"",
            "name: \"total\"",
            "`total` is defined twice",
        ),
        ("name: \"turn\"", "name: \"1\"", "this is not a variable"),
        ("entity: 0", "entity: 9", "there is no entity 9"),
        ("entity: 0", "entity: 1", "`spark` has 1 parameters"),
    ] {
        assert!(whole.contains(sound), "{whole}");
        std::fs::write(&image, whole.replacen(sound, damaged, 1)).unwrap();
        let answer = Rig::new().enter(&format!("load-session {}", image.display()));
        let refusal = answer.error().unwrap().to_string();
        assert!(refusal.contains(cause), "{refusal}");
    }
}

#[test]
fn rewinding_undoes_cycles_and_interventions() {
    let mut rig = model();
    rig.ask("2 step-activity 2 step-activity 1 ticks now");
    let then = rig.ask(LOOK);
    rig.ask("3 ticks\n%adm\nlog{\"new\"} = 0; spark(9)\n%forth\n5 ticks");
    assert_ne!(rig.ask(LOOK), then);
    rig.ask("rewind");
    assert_eq!(rig.ask(LOOK), then);
}

#[test]
fn the_programmer_comes_before_a_cycle_that_has_begun() {
    let mut rig = Rig::new();
    rig.ask("%am\nentity e() { definition a = 1, b = 0 action b == 0 print(a) -> b = |a|; a = 5 } e() run");
    assert!(
        rig.ask("%forth\n1 step 1 step 1 step")
            .contains("> action 1 of e(): a = 5")
    );
    assert_eq!(rig.ask("%am\ndefine a = 2; cont print(a, b)"), "2\n52\n");
}

#[test]
fn an_export_builds_the_model_as_it_stands() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("model.fs").display().to_string();
    let (mut first, mut second) = (Rig::new(), Rig::new());
    first.ask("%am\nset iterations = 3\nentity e(_n) { definition a[_n] = b + 1, c[_n] = |rand(999)| } e(1)");
    first.ask("define a[1] = 4; define b = a[1] * 2;\n%adm\nentity e(_n)(_s) { definition s{_n} is _s + \"!\" } e(2)(\"x\")");
    first.ask(&format!("%forth\nexport {file}"));
    second.ask(&format!("include {file}"));
    let look = "%am\nstatus l en l in ?(a[1]) ?(b) ?(c[1]) ?(s[2])";
    assert_eq!(second.ask(look), first.ask(look));
}
