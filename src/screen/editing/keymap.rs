//! The keys of the line editor, which are those of Emacs and Bash.

use super::buffer::Motion::{self, LineEnd, LineStart, NameLeft, WordLeft, WordRight};
use crate::event::KeyCode::{
    Backspace, Char, Delete, Down, End, Enter, Esc, Home, Left, PageDown, PageUp, Right, Tab, Up,
};
use crate::event::KeyEvent;

/// A direction in the text and in the history.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Back,
    Forward,
}

/// The first of two keys.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Prefix {
    ControlX,
    Quote,
    Find(Direction),
}

#[derive(Clone, Copy, Debug)]
pub enum Command {
    Insert(char),
    Accept,
    Move(Motion),
    Find(Direction, char),
    Delete(Motion),
    Cut(Motion),
    Yank,
    YankOlder,
    Undo,
    Transpose(Motion, Motion),
    ChangeWord(fn(&str) -> String),
    Complete,
    /// A tab with more text right behind it, which may have been pasted.
    CompleteOrTab,
    /// To the next line of the text, or else to the next entry of the history.
    Line(Direction),
    Entry(Direction),
    /// The next entry that begins with what is typed.
    MatchingEntry(Direction),
    LastEntry(Direction),
    Search(Direction),
    EndSearch,
    Await(Prefix),
    OpenEditor,
}

pub fn command_of(prefix: Option<Prefix>, key: KeyEvent) -> Option<Command> {
    use Command::*;
    use Direction::{Back, Forward};

    let (control, alt) = (key.modifiers.control, key.modifiers.alt);
    Some(match (prefix, key.code, control, alt) {
        (None, code, false, false) => match code {
            Char('\t') => CompleteOrTab,
            Char(character) if !character.is_control() => Insert(character),
            Enter => Accept,
            Tab => Complete,
            Esc => EndSearch,
            Backspace => Command::Delete(Motion::Left),
            self::Delete => Command::Delete(Motion::Right),
            Left => Move(Motion::Left),
            Right => Move(Motion::Right),
            Home => Move(LineStart),
            End => Move(LineEnd),
            Up => Line(Back),
            Down => Line(Forward),
            PageUp => MatchingEntry(Back),
            PageDown => MatchingEntry(Forward),
            _ => return None,
        },
        (None, Char(letter), true, false) => match letter {
            'a' => Move(LineStart),
            'b' => Move(Motion::Left),
            'd' => Command::Delete(Motion::Right),
            'e' => Move(LineEnd),
            'f' => Move(Motion::Right),
            'g' => EndSearch,
            'h' => Command::Delete(Motion::Left),
            'j' | 'm' => Accept,
            'k' => Cut(LineEnd),
            'n' => Entry(Forward),
            'p' => Entry(Back),
            'q' | 'v' => Await(Prefix::Quote),
            'r' => Search(Back),
            's' => Search(Forward),
            't' => Transpose(Motion::Left, Motion::Right),
            'u' => Cut(LineStart),
            'w' => Cut(NameLeft),
            'x' => Await(Prefix::ControlX),
            'y' => Yank,
            // Some terminal libraries name these keys after the digits that send the same byte.
            '_' | '7' => Undo,
            ']' | '5' => Await(Prefix::Find(Forward)),
            _ => return None,
        },
        (None, Char(letter), false, true) => match letter {
            'b' => Move(WordLeft),
            'c' => ChangeWord(capitalised),
            'd' => Cut(WordRight),
            'f' => Move(WordRight),
            'l' => ChangeWord(str::to_lowercase),
            't' => Transpose(WordLeft, WordRight),
            'u' => ChangeWord(str::to_uppercase),
            'y' => YankOlder,
            '<' => LastEntry(Back),
            '>' => LastEntry(Forward),
            _ => return None,
        },
        (None, Char(']'), true, true) => Await(Prefix::Find(Back)),
        (None, Enter, ..) => Insert('\n'),
        (None, Backspace, ..) => Cut(WordLeft),
        (None, self::Delete, ..) => Cut(WordRight),
        (None, Left, ..) => Move(WordLeft),
        (None, Right, ..) => Move(WordRight),
        (Some(Prefix::ControlX), Char('e'), true, _) => OpenEditor,
        (Some(Prefix::ControlX), Char('u'), true, _) => Undo,
        (Some(Prefix::ControlX), Backspace, ..) => Cut(LineStart),
        (Some(Prefix::Quote), Tab | Char('\t'), ..) => Insert('\t'),
        (Some(Prefix::Quote), Enter, ..) => Insert('\n'),
        (Some(Prefix::Find(direction)), Char(sought), false, _) => Find(direction, sought),
        (Some(_), ..) => return command_of(None, key),
        (None, ..) => return None,
    })
}

fn capitalised(word: &str) -> String {
    let (first, rest) = word.split_at(word.ceil_char_boundary(1));
    first.to_uppercase() + &rest.to_lowercase()
}
