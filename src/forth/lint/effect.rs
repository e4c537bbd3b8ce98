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
    /// The items on either side, how many of each the standard reads as double cells, and how
    /// many a programmer may mean as two cells.
    Counts {
        items: Effect,
        doubles: Effect,
        pairs: Effect,
    },
}

impl Comment {
    /// Reads the comment about the data stack, among any about the other stacks.
    pub fn parse(comments: &str) -> Comment {
        let all = comments
            .split_terminator(')')
            .map(|one| one.trim_start().trim_start_matches('(').trim_start());
        let mut about_data = all.filter(|one| !one.starts_with("F:") && !one.starts_with("R:"));
        let inside = about_data
            .next()
            .unwrap_or(if comments.is_empty() { "" } else { "--" });
        let named: String = inside.split('"').step_by(2).collect();
        let is_before_prose = |word: &&str| ![";", "\\", ","].contains(word);
        let words: Vec<&str> = named
            .split_whitespace()
            .take_while(is_before_prose)
            .collect();
        let Some(dashes) = words.iter().position(|&word| word == "--" || word == "---") else {
            return Comment::Absent;
        };
        let is_open = |word: &&str| {
            ["|", "...", "…", "*x", ":"]
                .iter()
                .any(|mark| word.contains(mark))
                || word.starts_with('[')
                || ["..", "/", "+", "-", "*", "=", "?", "or", "r", "r1", "r2"].contains(word)
        };
        if words.iter().any(is_open) {
            return Comment::Varies;
        }
        let count = |is_counted: &dyn Fn(&str) -> bool| {
            let of = |side: &[&str]| side.iter().filter(|word| is_counted(word)).count();
            Effect {
                takes: of(&words[..dashes]),
                leaves: of(&words[dashes + 1..]),
            }
        };
        // In `a b c d`, the `d` is only the fourth letter.
        let is_lettered = words.contains(&"c");
        let is_double =
            |word: &str| match word.trim_end_matches(|c: char| c.is_ascii_digit() || c == '\'') {
                "d" => !is_lettered,
                stem => ["-d", "ud", "xd"].contains(&stem),
            };
        let may_be_a_pair = |word: &str| {
            let stem = word
                .split(|c: char| !c.is_alphabetic())
                .next()
                .unwrap_or_default();
            is_double(word) || stem.starts_with("ud") || ["d", "str", "string"].contains(&stem)
        };
        Comment::Counts {
            items: count(&|word| !(word.starts_with('<') && word.ends_with('>'))),
            doubles: count(&is_double),
            pairs: count(&may_be_a_pair),
        }
    }

    /// The effect, with `d` read as the standard does: as a double cell.
    pub fn effect(self) -> Option<Effect> {
        match self {
            Comment::Counts { items, doubles, .. } => Some(Effect {
                takes: items.takes + doubles.takes,
                leaves: items.leaves + doubles.leaves,
            }),
            Comment::Absent | Comment::Varies => None,
        }
    }

    /// Whether no reading of the comment allows this effect. It may name cells that the word
    /// never touches. If the word `has_other_operands`, any item may be a float or parsed text.
    pub fn denies(self, actual: Effect, has_other_operands: bool) -> bool {
        let Comment::Counts { items, pairs, .. } = self else {
            return false;
        };
        let fewest = |items: usize| if has_other_operands { 0 } else { items };
        let leaves = fewest(items.leaves)..=items.leaves + pairs.leaves;
        let mut takes = fewest(items.takes).max(actual.takes)..=items.takes + pairs.takes;
        !takes.any(|takes| leaves.contains(&(takes - actual.takes + actual.leaves)))
    }
}
