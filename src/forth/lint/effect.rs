//! Stack effects, and the comments that state them.

/// How many cells a word takes from the stack, and how many it leaves in their place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Effect {
    pub takes: usize,
    pub leaves: usize,
}

/// What a stack comment says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comment {
    Absent,
    /// The effect depends on the values, or the comment cannot be counted.
    Varies,
    /// The items on either side, and how many of each might be double cells.
    Counts {
        items: Effect,
        doubles: Effect,
    },
}

impl Comment {
    pub fn parse(comment: &str) -> Comment {
        let inside = comment
            .trim_start_matches('(')
            .split(')')
            .next()
            .unwrap_or_default();
        let named: String = inside.split('"').step_by(2).collect();
        let words: Vec<&str> = named.split_whitespace().collect();
        let Some(dashes) = words.iter().position(|&word| word == "--" || word == "---") else {
            return Comment::Absent;
        };
        if words[0] == "F:" || words[0] == "R:" {
            return Comment::parse("( -- )");
        }
        let is_open = |word: &&str| {
            ["|", "...", "*x", ":"]
                .iter()
                .any(|mark| word.contains(mark))
                || ["..", "/", "+", "-", "*", "=", "?", "or", "r", "r1", "r2"].contains(word)
        };
        if words.iter().any(is_open) {
            return Comment::Varies;
        }
        let count = |is_counted: fn(&str) -> bool| {
            let of = |side: &[&str]| side.iter().filter(|word| is_counted(word)).count();
            Effect {
                takes: of(&words[..dashes]),
                leaves: of(&words[dashes + 1..]),
            }
        };
        Comment::Counts {
            items: count(|word| !(word.starts_with('<') && word.ends_with('>'))),
            doubles: count(|word| {
                matches!(
                    word.trim_end_matches(|c: char| c.is_ascii_digit() || c == '\''),
                    "d" | "ud" | "xd"
                )
            }),
        }
    }

    /// The effect, with `d` read as the standard does: as a double cell.
    pub fn effect(self) -> Option<Effect> {
        match self {
            Comment::Counts { items, doubles } => Some(Effect {
                takes: items.takes + doubles.takes,
                leaves: items.leaves + doubles.leaves,
            }),
            Comment::Absent | Comment::Varies => None,
        }
    }

    /// Whether no reading of the comment allows this effect. It may name cells that
    /// the word never touches.
    pub fn denies(self, actual: Effect) -> bool {
        let Comment::Counts { items, .. } = self else {
            return false;
        };
        let allows = |said: Effect| {
            said.takes >= actual.takes && said.leaves + actual.takes == actual.leaves + said.takes
        };
        !allows(items) && !self.effect().is_some_and(allows)
    }
}
