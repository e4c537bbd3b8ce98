//! The screen's events as they are sent to a host, which is in crossterm's types.

use basement_screen::event::{Event, KeyCode, KeyEvent, Modifiers, MouseEvent, MouseEventKind};
use crossterm::event as wire;

const KEYS: [(KeyCode, wire::KeyCode); 15] = [
    (KeyCode::Enter, wire::KeyCode::Enter),
    (KeyCode::Esc, wire::KeyCode::Esc),
    (KeyCode::Tab, wire::KeyCode::Tab),
    (KeyCode::BackTab, wire::KeyCode::BackTab),
    (KeyCode::Backspace, wire::KeyCode::Backspace),
    (KeyCode::Delete, wire::KeyCode::Delete),
    (KeyCode::Insert, wire::KeyCode::Insert),
    (KeyCode::Left, wire::KeyCode::Left),
    (KeyCode::Right, wire::KeyCode::Right),
    (KeyCode::Up, wire::KeyCode::Up),
    (KeyCode::Down, wire::KeyCode::Down),
    (KeyCode::Home, wire::KeyCode::Home),
    (KeyCode::End, wire::KeyCode::End),
    (KeyCode::PageUp, wire::KeyCode::PageUp),
    (KeyCode::PageDown, wire::KeyCode::PageDown),
];

#[rustfmt::skip]
const BUTTONS: [(MouseEventKind, wire::MouseEventKind); 5] = [
    (MouseEventKind::Click, wire::MouseEventKind::Down(wire::MouseButton::Left)),
    (MouseEventKind::ScrollUp, wire::MouseEventKind::ScrollUp),
    (MouseEventKind::ScrollDown, wire::MouseEventKind::ScrollDown),
    (MouseEventKind::ScrollLeft, wire::MouseEventKind::ScrollLeft),
    (MouseEventKind::ScrollRight, wire::MouseEventKind::ScrollRight),
];

pub fn screen_event(event: wire::Event) -> Event {
    let modifiers = |held: wire::KeyModifiers| Modifiers {
        shift: held.contains(wire::KeyModifiers::SHIFT),
        alt: held.contains(wire::KeyModifiers::ALT),
        control: held.contains(wire::KeyModifiers::CONTROL),
    };
    match event {
        wire::Event::Key(key) if key.kind != wire::KeyEventKind::Release => {
            let code = match (key.code, KEYS.iter().find(|(_, sent)| *sent == key.code)) {
                (wire::KeyCode::Char(character), _) => KeyCode::Char(character),
                (wire::KeyCode::F(number), _) => KeyCode::F(number),
                (_, named) => named.map_or(KeyCode::Other, |&(code, _)| code),
            };
            Event::Key(KeyEvent::new(code, modifiers(key.modifiers)))
        }
        wire::Event::Mouse(mouse) => match BUTTONS.iter().find(|(_, sent)| *sent == mouse.kind) {
            Some(&(kind, _)) => Event::Mouse(MouseEvent {
                kind,
                column: mouse.column,
                row: mouse.row,
                modifiers: modifiers(mouse.modifiers),
            }),
            None => Event::Redraw,
        },
        wire::Event::Paste(text) => Event::Paste(text),
        _ => Event::Redraw,
    }
}

pub fn wire_event(event: Event) -> wire::Event {
    let modifiers = |held: Modifiers| {
        let mut sent = wire::KeyModifiers::NONE;
        sent.set(wire::KeyModifiers::SHIFT, held.shift);
        sent.set(wire::KeyModifiers::ALT, held.alt);
        sent.set(wire::KeyModifiers::CONTROL, held.control);
        sent
    };
    match event {
        Event::Key(key) => {
            let code = match (key.code, KEYS.iter().find(|(code, _)| *code == key.code)) {
                (KeyCode::Char(character), _) => wire::KeyCode::Char(character),
                (KeyCode::F(number), _) => wire::KeyCode::F(number),
                (_, named) => named.map_or(wire::KeyCode::Null, |&(_, sent)| sent),
            };
            wire::Event::Key(wire::KeyEvent::new(code, modifiers(key.modifiers)))
        }
        Event::Mouse(mouse) => {
            let button = BUTTONS.iter().find(|(kind, _)| *kind == mouse.kind);
            wire::Event::Mouse(wire::MouseEvent {
                kind: button.map_or(wire::MouseEventKind::Moved, |&(_, sent)| sent),
                column: mouse.column,
                row: mouse.row,
                modifiers: modifiers(mouse.modifiers),
            })
        }
        Event::Paste(text) => wire::Event::Paste(text),
        Event::Redraw => wire::Event::FocusGained,
    }
}
