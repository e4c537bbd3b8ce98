//! Undoing what a word processor or a PDF has done to source code.
//!
//! No-break spaces, dashes, curly quotes and ligatures become what was typed. The
//! inside of a string literal stays as it is. One rule finds those in every
//! notation: a quote opens a string if another closes it on the same line.

use std::borrow::Cow;

/// Source text in plain characters.
pub fn plain_typography(text: &str) -> Cow<'_, str> {
    if text.is_ascii() {
        return text.into();
    }
    let mut plain = String::with_capacity(text.len());
    for line in text.split_inclusive('\n') {
        match line.is_ascii() {
            true => plain.push_str(line),
            false => straighten(line, &mut plain),
        }
    }
    plain.into()
}

fn typed_as(typeset: char) -> Option<&'static str> {
    Some(match typeset {
        '\u{a0}' | '\u{2000}'..='\u{200a}' | '\u{202f}' | '\u{205f}' | '\u{3000}' => " ",
        // A soft hyphen, spaces without width, and the mark of a file that was appended.
        '\u{ad}' | '\u{200b}' | '\u{2060}' | '\u{feff}' => "",
        '\u{2010}'..='\u{2013}' | '\u{2212}' => "-",
        '\u{2217}' => "*",
        '“' | '”' | '„' => "\"",
        '‘' | '’' | '‚' => "'",
        'ﬀ' => "ff",
        'ﬁ' => "fi",
        'ﬂ' => "fl",
        'ﬃ' => "ffi",
        'ﬄ' => "ffl",
        _ => return None,
    })
}

fn push_plain(character: char, plain: &mut String) {
    match typed_as(character) {
        Some(typed) => plain.push_str(typed),
        None => plain.push(character),
    }
}

fn straighten(line: &str, plain: &mut String) {
    let mut rest = line.chars();
    // Once a search for a closing quote has failed, all later ones would.
    let mut unclosed = Vec::new();
    while let Some(character) = rest.next() {
        let string = Opening::at(plain, character, rest.as_str());
        push_plain(character, plain);
        let Some(string) = string.filter(|_| !unclosed.contains(&character)) else {
            continue;
        };
        let Some(length) = string.length(rest.as_str()) else {
            unclosed.push(character);
            continue;
        };
        let (inside, after) = rest.as_str().split_at(length);
        // In Forth, the space after the quote is no part of the string.
        match inside.strip_prefix(char::is_whitespace) {
            Some(text) if string.is_forth => plain.extend([" ", text]),
            _ => plain.push_str(inside),
        }
        rest = after.chars();
        rest.next()
            .into_iter()
            .for_each(|end| push_plain(end, plain));
    }
}

/// What may be the start of a string literal.
struct Opening {
    /// The quote that ends it. The `curly` ones end it too, if it began with a curly quote
    /// or no straight one follows.
    straight: char,
    curly: &'static [char],
    is_curly: bool,
    /// Whether the quote is the end of a word, as in `."`.
    is_forth: bool,
    has_escapes: bool,
}

impl Opening {
    fn at(before: &str, quote: char, after: &str) -> Option<Opening> {
        let ends_word = before.ends_with(|c: char| c.is_alphanumeric() || c == '.' || c == '\\');
        let (straight, curly): (char, &[char]) = match quote {
            '"' | '“' | '”' | '„' if !is_character_argument(before) => ('"', &['“', '”']),
            // Not an apostrophe, nor Forth's tick.
            '\'' | '‘' | '’' | '‚'
                if !ends_word && !after.starts_with(|c: char| c.is_whitespace() || c == ']') =>
            {
                ('\'', &['‘', '’'])
            }
            '(' if before.ends_with('.') => (')', &[]),
            _ => return None,
        };
        Some(Opening {
            straight,
            curly,
            is_curly: !quote.is_ascii(),
            is_forth: ends_word,
            has_escapes: !ends_word || before.ends_with('\\'),
        })
    }

    /// How many bytes lie inside the string, if it ends in `rest`.
    fn length(&self, rest: &str) -> Option<usize> {
        let straight = || self.find(rest, |c| c == self.straight);
        let any = || self.find(rest, |c| c == self.straight || self.curly.contains(&c));
        if self.is_curly {
            any()
        } else {
            straight().or_else(any)
        }
    }

    fn find(&self, rest: &str, ends: impl Fn(char) -> bool) -> Option<usize> {
        let mut characters = rest.char_indices();
        while let Some((at, character)) = characters.next() {
            if character == '\\' && self.has_escapes {
                characters.next();
            } else if ends(character) {
                return Some(at);
            }
        }
        None
    }
}

/// Whether Forth's `char` or `[char]` has come just before.
fn is_character_argument(before: &str) -> bool {
    ["char ", "char] "].iter().any(|word| {
        let tail = before.get(before.len().saturating_sub(word.len())..);
        tail.is_some_and(|tail| tail.eq_ignore_ascii_case(word))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_lies_outside_strings_changes() {
        for (typeset, typed) in [
            ("−5\u{a0}3 – ﬁll", "-5 3 - fill"),
            (".\" 1\u{a0}– “2”\" −1", ".\" 1\u{a0}– “2”\" -1"),
            (".”\u{a0}it’s – so” −1", ".\" it’s – so\" -1"),
            (".\" a” −1", ".\" a\" -1"),
            (".( a – b) −1", ".( a – b) -1"),
            ("s\\\" a\\\" – b\" −1", "s\\\" a\\\" – b\" -1"),
            (".\" a\\\" −1 .\" b\"", ".\" a\\\" -1 .\" b\""),
            ("[char] \" −1 .\" –\"", "[char] \" -1 .\" –\""),
            ("’ a −1 [’] b −2 ‘c’", "' a -1 ['] b -2 'c'"),
            ("print(“\u{a0}–”, −1)", "print(\"\u{a0}–\", -1)"),
            ("p(['a–b', ‘c–d’], −1).", "p(['a–b', 'c–d'], -1)."),
            ("\\ an odd \" quote\n−1 \"", "\\ an odd \" quote\n-1 \""),
        ] {
            assert_eq!(plain_typography(typeset), typed);
            assert_eq!(plain_typography(typed), typed);
        }
    }
}
