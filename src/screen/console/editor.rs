//! The line that is being typed, with history and completion.

use basement_session::Shell;
use basement_vm::source::printable;
use ratatui_textarea::{CursorMove, DataCursor, Input, Key, TextArea};

use crate::editing::{History, complete};
use crate::event::{KeyCode, KeyEvent, Modifiers};

const INDENT: &str = "  ";

/// A walk back through the history.
#[derive(Debug)]
struct Recall {
    /// What had been typed before it began.
    draft: String,
    /// How many entries are newer than the one shown. `None` while the draft is shown.
    age: Option<usize>,
    /// What Ctrl-R looks for. The arrows take the entries that begin with the draft.
    sought: Option<String>,
}

pub struct Editor {
    pub history: History,
    /// What Tab has found, when that is more than one name.
    pub choices: Vec<String>,
    area: TextArea<'static>,
    recall: Option<Recall>,
}

impl Editor {
    pub fn new(history: History) -> Editor {
        Editor {
            history,
            choices: Vec::new(),
            area: TextArea::default(),
            recall: None,
        }
    }

    pub fn text(&self) -> String {
        self.area.lines().join("\n")
    }

    pub fn rows(&self) -> usize {
        self.area.lines().len()
    }

    /// The text up to the cursor.
    pub fn before_cursor(&self) -> String {
        let (DataCursor(row, column), lines) = (self.area.cursor(), self.area.lines());
        let above = lines[..row].iter().map(|line| format!("{line}\n"));
        let begun: String = lines[row].chars().take(column).collect();
        above.chain([begun]).collect()
    }

    pub fn sought(&self) -> Option<&str> {
        self.recall.as_ref()?.sought.as_deref()
    }

    pub fn clear(&mut self) {
        (self.area, self.recall) = (TextArea::default(), None);
        self.choices.clear();
    }

    pub fn paste(&mut self, text: &str) {
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        self.area.insert_str(printable(&text).replace('\t', INDENT));
        self.recall = None;
    }

    /// Edits, and returns the text if the key has ended it.
    pub fn press(&mut self, shell: &Shell<'_>, key: KeyEvent) -> Option<String> {
        use KeyCode::{Backspace, Char, Down, Enter, Tab, Up};
        const CONTROL: Modifiers = Modifiers::CONTROL;

        self.choices.clear();
        let (DataCursor(row, _), rows) = (self.area.cursor(), self.rows());
        // Shift would select text, which is not drawn as selected.
        let modifiers = Modifiers {
            shift: false,
            ..key.modifiers
        };
        match (key.code, modifiers, self.sought().map(str::to_owned)) {
            (Char('r'), CONTROL, None) => self.search(self.text()),
            (Char('r'), CONTROL, Some(_)) => self.go_back(),
            (Char(typed), Modifiers::NONE, Some(sought)) => self.search(format!("{sought}{typed}")),
            (Backspace, _, Some(mut sought)) => {
                sought.pop();
                self.search(sought);
            }
            (Up, ..) | (Char('p'), CONTROL, _) if row == 0 || self.recall.is_some() => {
                self.go_back()
            }
            (Down, ..) | (Char('n'), CONTROL, _) if row + 1 == rows => self.go_forward(),
            // A terminal that does not bracket its pastes may send a line feed.
            (Enter, Modifiers::NONE, _) | (Char('j'), CONTROL, _) => {
                let text = self.text();
                self.clear();
                return Some(text.trim_end_matches('\n').to_owned());
            }
            (code, ..) => {
                self.recall = None;
                match (code, modifiers) {
                    (Tab, _) => self.complete(shell),
                    (Char('u'), CONTROL) => drop(self.area.delete_line_by_head()),
                    (Char('_' | '7'), CONTROL) => drop(self.area.undo()),
                    _ => drop(self.area.input(text_area_input(key))),
                }
            }
        }
        None
    }

    fn show(&mut self, text: &str) {
        self.area = TextArea::from(printable(text).replace('\t', INDENT).split('\n'));
        self.area.move_cursor(CursorMove::Bottom);
        self.area.move_cursor(CursorMove::End);
    }

    fn search(&mut self, sought: String) {
        let draft = self.recall.take().map_or(self.text(), |it| it.draft);
        self.recall = Some(Recall {
            draft,
            age: None,
            sought: Some(sought),
        });
        self.go_back();
    }

    fn go_back(&mut self) {
        let draft = self.text();
        let recall = self.recall.get_or_insert(Recall {
            draft,
            age: None,
            sought: None,
        });
        let shown = recall.age;
        let found = recall
            .matches(&self.history)
            .find(|&(age, _)| Some(age) > shown);
        if let Some((age, entry)) = found.map(|(age, entry)| (age, entry.to_owned())) {
            recall.age = Some(age);
            self.show(&entry);
        }
    }

    fn go_forward(&mut self) {
        let Some(mut recall) = self.recall.take() else {
            return;
        };
        let matches = recall.matches(&self.history);
        let found = matches
            .take_while(|&(age, _)| Some(age) < recall.age)
            .last();
        let text = found.map_or(&*recall.draft, |(_, entry)| entry).to_owned();
        recall.age = found.map(|(age, _)| age);
        self.show(&text);
        self.recall = Some(recall);
    }

    /// Types as much as all completions share, and lists them if they differ.
    fn complete(&mut self, shell: &Shell<'_>) {
        let before = self.before_cursor();
        if before
            .rsplit('\n')
            .next()
            .is_some_and(|line| line.trim().is_empty())
        {
            self.area.insert_str(INDENT);
            return;
        }
        let completion = complete(shell, &before);
        let texts = completion.choices.iter().map(|choice| &*choice.text);
        let shared = texts.reduce(|a, b| {
            let same = a.chars().zip(b.chars()).take_while(|(a, b)| a == b);
            &a[..same.map(|(letter, _)| letter.len_utf8()).sum()]
        });
        let typed = &before[completion.start..];
        if let Some(shared) = shared.filter(|shared| shared.len() >= typed.len()) {
            for _ in typed.chars() {
                self.area.delete_char();
            }
            self.area.insert_str(shared);
        }
        if completion.choices.len() > 1 {
            let labels = completion.choices.into_iter().map(|choice| choice.label);
            self.choices = labels.collect();
        }
    }
}

/// A key for the text area, whose own bindings are those of Emacs.
fn text_area_input(KeyEvent { code, modifiers }: KeyEvent) -> Input {
    let key = match code {
        KeyCode::Char(character) => Key::Char(character),
        KeyCode::Enter => Key::Enter,
        KeyCode::Tab | KeyCode::BackTab => Key::Tab,
        KeyCode::Backspace => Key::Backspace,
        KeyCode::Delete => Key::Delete,
        KeyCode::Left => Key::Left,
        KeyCode::Right => Key::Right,
        KeyCode::Up => Key::Up,
        KeyCode::Down => Key::Down,
        KeyCode::Home => Key::Home,
        KeyCode::End => Key::End,
        KeyCode::PageUp => Key::PageUp,
        KeyCode::PageDown => Key::PageDown,
        KeyCode::F(_) | KeyCode::Esc | KeyCode::Insert | KeyCode::Other => Key::Null,
    };
    Input {
        key,
        ctrl: modifiers.control,
        alt: modifiers.alt,
        shift: false,
    }
}

impl Recall {
    /// The entries that fit, newest first, each with its age.
    fn matches<'a>(&self, history: &'a History) -> impl Iterator<Item = (usize, &'a str)> {
        let entries = history.entries().rev().enumerate();
        entries.filter(|(_, entry)| match &self.sought {
            Some(sought) => entry.contains(sought),
            None => entry.starts_with(&self.draft),
        })
    }
}
