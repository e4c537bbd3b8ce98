//! Source for one word, number, string or address, at the point that the export has reached.

use basement_forth::{Entry, Number, Role};
use basement_vm::machine::{Cell, Op, Segment, Xt};
use basement_vm::source::plain_typography;

use super::helpers::Helper;
use super::memory::Reference;
use super::writer::Writer;

const LINE_BYTES: usize = 90;

/// Words on as few lines as they fit, each after a space or on a new line.
pub fn wrapped(words: &[String]) -> String {
    let is_long = words.iter().map(|word| word.len() + 1).sum::<usize>() > LINE_BYTES;
    let (mut text, mut column) = (String::new(), if is_long { LINE_BYTES } else { 0 });
    for word in words {
        if is_long && column + word.len() >= LINE_BYTES {
            text += "\n ";
            column = 1;
        }
        text.extend([" ", word]);
        column += 1 + word.len();
    }
    text
}

/// The literal for the float with these bits, if it is finite.
pub fn float_text(bits: Cell) -> Option<String> {
    let float = f64::from_bits(bits as u64);
    float.is_finite().then(|| match float.abs() {
        0.0 | 1e-4..1e15 => format!("{float}e"),
        _ => format!("{float:e}"),
    })
}

impl Writer<'_> {
    /// Built-in words, by names that the programmer's words do not hide.
    pub fn builtins(&mut self, words: &str) -> String {
        let system = &self.session.system.layer;
        let named = words.split(' ').map(|word| {
            let built_in = system.index.named(word).last();
            match built_in.map(|&at| &system.entries[at]) {
                Some(entry) => self.name(entry.xt),
                None => word.to_owned(),
            }
        });
        named.collect::<Vec<String>>().join(" ")
    }

    /// Whether the export has given a word a name, even one that is hidden since.
    pub fn has_name(&self, xt: Xt) -> bool {
        xt.segment == Segment::GLOBAL || self.names.contains_key(&xt)
    }

    /// An entry that finds a word here. If there is none, a helper is asked for.
    pub fn entry_for(&mut self, xt: Xt) -> Option<Entry> {
        let (dictionary, own) = (
            &self.rehearsal.forth.dictionary,
            self.outline.dictionary.name(xt),
        );
        let role = self.outline.dictionary.role(xt);
        let built_in = || dictionary.system.entries().iter().find(|it| it.xt == xt);
        let is_it = |entry: &&Entry| match xt.segment {
            // An `alias` lacks the flags of the word that it names.
            Segment::GLOBAL if entry.xt == xt && entry.name != own => {
                built_in().is_some_and(|it| it.immediate == entry.immediate)
            }
            // A class's constant is as good as that of its older version.
            _ if self.declared.contains(&xt) => dictionary.role(entry.xt) == role,
            _ => entry.xt == xt,
        };
        let others = self.names.get(&xt).into_iter().flatten();
        let mut names = std::iter::once(&own).chain(others);
        let found = names.find_map(|name| dictionary.find(name).filter(is_it));
        let Some(entry) = found.cloned() else {
            self.want(Helper::Name(xt));
            return None;
        };
        self.use_name(&entry.name);
        Some(entry)
    }

    pub fn name(&mut self, xt: Xt) -> String {
        let entry = self.entry_for(xt);
        let name = entry.map_or_else(|| self.outline.dictionary.name(xt), |entry| entry.name);
        name.to_string()
    }

    pub fn number(&self, number: Cell) -> String {
        let text = number.to_string();
        match self.rehearsal.forth.dictionary.find(&text) {
            Some(_) => format!("#{text}"),
            None => text,
        }
    }

    /// A string after `s"` or `."`, or with escapes if it needs them.
    pub fn quoted(&mut self, letter: char, text: &[u8]) -> String {
        let is_plain = |text: &&str| {
            !text.contains(|c: char| c == '"' || c.is_control()) && plain_typography(text) == *text
        };
        if let Some(text) = str::from_utf8(text).ok().filter(is_plain) {
            return format!("{} {text}\"", self.builtins(&format!("{letter}\"")));
        }
        let escaped = text.iter().map(|&byte| match byte {
            b'\n' => "\\n".to_owned(),
            b'"' | b'\\' => format!("\\{}", char::from(byte)),
            b' '..=b'~' => char::from(byte).to_string(),
            _ => format!("\\x{byte:02x}"),
        });
        let escaped: String = escaped.collect();
        format!("{} {escaped}\"", self.builtins(&format!("{letter}\\\"")))
    }

    /// Source that pushes a word's execution token.
    pub fn token(&mut self, xt: Xt) -> String {
        if self.has_name(xt) {
            return format!("{} {}", self.builtins("'"), self.name(xt));
        }
        if let Some(&holder) = self.holders.get(&xt.to_cell()) {
            return self.name(holder);
        }
        if let Some(part) = self.inner_part(xt) {
            let (parent, number) = (self.token(part.parent.xt()), part.number as Cell);
            let number = self.number(number);
            return format!("{parent} {number} {}", self.builtins("inner-xt"));
        }
        self.want(Helper::Token(xt));
        self.number(0)
    }

    /// Whether all that a cell refers to has been written.
    pub fn is_ready(&self, cell: Cell) -> bool {
        match self.memory.reference(cell) {
            None | Some(Reference::Transient(_)) => true,
            Some(Reference::Token(xt)) => {
                let is_placed = |xt: Xt| self.placed.contains(&xt.row);
                xt.segment == Segment::GLOBAL || is_placed(xt) || self.has_name(xt)
            }
            Some(Reference::Name(_)) => false,
            Some(Reference::Data(field)) => self.placed.contains(&field.row),
            Some(Reference::Block(start)) => self.holders.contains_key(&start),
        }
    }

    /// Source that pushes a cell. What it refers to goes by name, since the number may be
    /// another when the source is loaded.
    pub fn cell(&mut self, cell: Cell) -> String {
        match self.memory.reference(cell) {
            None => self.symbol(cell).unwrap_or_else(|| self.number(cell)),
            Some(Reference::Token(xt)) => self.token(xt),
            Some(Reference::Name(index)) => self.name_token(index),
            Some(Reference::Data(field)) if self.placed.contains(&field.row) => {
                self.place(Xt::root(field.row), cell - field.start)
            }
            // Only what lies before it has a name yet, as with `here constant end`.
            Some(Reference::Data(_)) => match self.last_field {
                Some(last) if cell == last.end => self.place(Xt::root(last.row), cell - last.start),
                _ => {
                    self.pin(cell);
                    self.number(cell)
                }
            },
            Some(Reference::Block(start)) => match self.holders.get(&start) {
                Some(&holder) => self.place(holder, cell - start),
                None => {
                    self.want(Helper::Block(start));
                    self.number(0)
                }
            },
            Some(Reference::Transient(what)) => {
                self.lose(&format!("holds {what}, which is 0 in the export"));
                self.number(0)
            }
        }
    }

    fn symbol(&mut self, cell: Cell) -> Option<String> {
        let (name, dictionary) = (
            self.library.symbols.name(cell)?,
            &self.rehearsal.forth.dictionary,
        );
        (dictionary.role(dictionary.find(name)?.xt) == Role::Constant(cell)).then(|| {
            self.use_name(name);
            name.to_string()
        })
    }

    fn name_token(&mut self, index: usize) -> String {
        let entry = &self.session.dictionary.user.entries()[index];
        if self.rehearsal.forth.dictionary.find(&entry.name) != Some(entry) {
            self.lose("holds the name token of a hidden word, which is 0 in the export");
            return self.number(0);
        }
        self.use_name(&entry.name);
        let name = self.quoted('s', entry.name.as_bytes());
        format!("{name} {}", self.builtins("find-name"))
    }

    /// Source for an address in a word's data, or in the block that a constant points to.
    pub fn place(&mut self, xt: Xt, offset: Cell) -> String {
        let dictionary = &self.outline.dictionary;
        let pushes_it = match dictionary.role(xt) {
            Role::Created(_) => dictionary.code(xt).get(1) == Some(&Op::Exit),
            role => role.data_field().is_none(),
        };
        let start = match self.entry_for(xt) {
            Some(entry) if pushes_it && !entry.compile_only => entry.name.to_string(),
            _ if pushes_it => format!("{} {}", self.token(xt), self.builtins("execute")),
            _ => format!("{} {}", self.token(xt), self.builtins(">body")),
        };
        match offset {
            0 => start,
            _ => format!("{start} {} {}", self.number(offset), self.builtins("+")),
        }
    }

    /// The name of the value of one cell that has this address.
    pub fn value_at(&mut self, address: Cell) -> Option<String> {
        let Reference::Data(field) = self.memory.reference(address)? else {
            return None;
        };
        let xt = Xt::root(field.row);
        let is_value = self.outline.dictionary.code(xt) == [Op::Val(address), Op::Fetch, Op::Exit];
        (is_value && self.placed.contains(&field.row)).then(|| self.name(xt))
    }

    /// Whether the instruction at a place is a literal that refers to something, and was
    /// not written as a number.
    pub fn is_reference_at(&self, at: usize) -> bool {
        let code = &self.outline.dictionary.user.code.body;
        let Op::Val(value) = code.ops[at] else {
            return false;
        };
        let word = self
            .session
            .sources
            .text(code.spans[at])
            .unwrap_or_default();
        let reads_as = |radix| Number::parse(word, radix) == Some(Number::Single(value));
        self.memory.reference(value).is_some()
            && code.ops.get(at + 1) != Some(&Op::Sign)
            && !reads_as(10)
            && !reads_as(16)
    }
}
