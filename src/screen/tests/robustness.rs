//! No size, key or click can panic, and none that only looks changes the world.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::{Bench, POST};
use crate::event::{Event, KeyCode, KeyEvent, Modifiers, MouseEvent, MouseEventKind};
use crate::keys::{Action, BINDINGS};

#[derive(Clone, Debug)]
enum Input {
    Event(Event),
    Resize(u16, u16),
}

fn keys(types_words: bool) -> impl Strategy<Value = KeyCode> {
    use KeyCode::{Backspace, Down, End, Home, Left, PageDown, PageUp, Right, Up};
    let bindings = BINDINGS.iter();
    let bindings = bindings.filter(|it| types_words || !matches!(it.action, Action::Type(_)));
    let mut keys = vec![
        Up, Down, Left, Right, PageUp, PageDown, Home, End, Backspace,
    ];
    keys.extend(bindings.map(|binding| binding.keys[0]));
    keys.retain(|&key| types_words || key != KeyCode::Esc);
    select(keys)
}

fn inputs() -> impl Strategy<Value = Input> {
    use MouseEventKind::{Click, ScrollDown, ScrollRight, ScrollUp};
    let kinds = select(vec![Click, ScrollUp, ScrollDown, ScrollRight]);
    let mouse = (kinds, 0..90_u16, 0..30_u16).prop_map(|(kind, column, row)| MouseEvent {
        kind,
        column,
        row,
        modifiers: Modifiers::NONE,
    });
    prop_oneof![
        10 => keys(true).prop_map(|key| Input::Event(Event::Key(KeyEvent::from(key)))),
        3 => mouse.prop_map(|mouse| Input::Event(Event::Mouse(mouse))),
        1 => "[ a世\u{301}\n\x1b\t]{0,40}".prop_map(|text| Input::Event(Event::Paste(text))),
        1 => (0..140_u16, 0..40_u16).prop_map(|(width, height)| Input::Resize(width, height)),
    ]
}

#[test]
fn every_page_fits_every_small_size() {
    let mut bench = Bench::post();
    bench.enter("60 ticks  PARCEL 1 2 out");
    for keys in ["1", "2", "3", "4", "m", "z", "?", "1r"] {
        bench.keys(keys);
        for width in [0, 1, 2, 3, 4, 5, 7, 10, 14, 23] {
            for height in [0, 1, 3, 4, 5, 6, 7, 9, 13] {
                bench.terminal.backend_mut().resize(width, height);
                bench.frame();
                let area = bench.buffer().area;
                let mut places = bench.screen.places.iter();
                assert!(places.all(|(_, it)| it.is_empty() || area.union(*it) == area));
            }
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 12,
        rng_seed: RngSeed::Fixed(5),
        ..Default::default()
    })]

    #[test]
    fn the_prompt_answers_after_any_input(inputs in prop::collection::vec(inputs(), 40)) {
        let mut bench = Bench::new(POST, 80, 24);
        bench.press(KeyCode::Esc);
        for input in inputs {
            match input {
                Input::Event(event) => bench.send(event),
                Input::Resize(width, height) => bench.terminal.backend_mut().resize(width, height),
            }
            bench.frame();
        }
        bench.press(super::control('c'));
        bench.enter("6 7 *");
        prop_assert_eq!(bench.shell.prompt.stack().last(), Some(&42));
    }

    #[test]
    fn looking_changes_nothing(keys in prop::collection::vec(keys(false), 20)) {
        let mut bench = Bench::new(&format!("{POST} 60 ticks"), 80, 24);
        let before = bench.shell.runtime.timeline.moment();
        bench.press(KeyCode::Esc);
        keys.into_iter().for_each(|key| bench.press(key));
        prop_assert_eq!(bench.shell.runtime.timeline.moment(), before);
    }
}
