//! From crossterm's events to the screen's.

use basement_screen::event::{Event, KeyCode, KeyEvent, Modifiers, MouseEvent, MouseEventKind};
use crossterm::event as terminal;

pub fn screen_event(event: terminal::Event) -> Event {
    match event {
        terminal::Event::Key(key) if key.kind != terminal::KeyEventKind::Release => {
            Event::Key(KeyEvent::new(key_code(key.code), modifiers(key.modifiers)))
        }
        terminal::Event::Mouse(mouse) => mouse_event(mouse).map_or(Event::Redraw, Event::Mouse),
        terminal::Event::Paste(text) => Event::Paste(text),
        _ => Event::Redraw,
    }
}

fn key_code(code: terminal::KeyCode) -> KeyCode {
    match code {
        terminal::KeyCode::Char(character) => KeyCode::Char(character),
        terminal::KeyCode::F(number) => KeyCode::F(number),
        terminal::KeyCode::Enter => KeyCode::Enter,
        terminal::KeyCode::Esc => KeyCode::Esc,
        terminal::KeyCode::Tab => KeyCode::Tab,
        terminal::KeyCode::BackTab => KeyCode::BackTab,
        terminal::KeyCode::Backspace => KeyCode::Backspace,
        terminal::KeyCode::Delete => KeyCode::Delete,
        terminal::KeyCode::Insert => KeyCode::Insert,
        terminal::KeyCode::Left => KeyCode::Left,
        terminal::KeyCode::Right => KeyCode::Right,
        terminal::KeyCode::Up => KeyCode::Up,
        terminal::KeyCode::Down => KeyCode::Down,
        terminal::KeyCode::Home => KeyCode::Home,
        terminal::KeyCode::End => KeyCode::End,
        terminal::KeyCode::PageUp => KeyCode::PageUp,
        terminal::KeyCode::PageDown => KeyCode::PageDown,
        _ => KeyCode::Other,
    }
}

fn modifiers(held: terminal::KeyModifiers) -> Modifiers {
    Modifiers {
        shift: held.contains(terminal::KeyModifiers::SHIFT),
        alt: held.contains(terminal::KeyModifiers::ALT),
        control: held.contains(terminal::KeyModifiers::CONTROL),
    }
}

fn mouse_event(mouse: terminal::MouseEvent) -> Option<MouseEvent> {
    let kind = match mouse.kind {
        terminal::MouseEventKind::Down(terminal::MouseButton::Left) => MouseEventKind::Click,
        terminal::MouseEventKind::ScrollUp => MouseEventKind::ScrollUp,
        terminal::MouseEventKind::ScrollDown => MouseEventKind::ScrollDown,
        terminal::MouseEventKind::ScrollLeft => MouseEventKind::ScrollLeft,
        terminal::MouseEventKind::ScrollRight => MouseEventKind::ScrollRight,
        _ => return None,
    };
    Some(MouseEvent {
        kind,
        column: mouse.column,
        row: mouse.row,
        modifiers: modifiers(mouse.modifiers),
    })
}
