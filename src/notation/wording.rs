//! Counting and cutting short, in messages and views.

/// `1 byte`, `2 bytes`.
pub fn counted<N: std::fmt::Display>(count: N, noun: &str) -> String {
    let count = count.to_string();
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}

/// At most so many characters, and a mark if there were more.
pub fn clipped(mut text: String, width: usize) -> String {
    if let Some((end, _)) = text.char_indices().nth(width) {
        text.replace_range(end.., "…");
    }
    text
}

/// The last row of a list, if it shows only some of its rows.
pub fn the_rest(shown: usize, total: usize) -> Option<String> {
    (total > shown).then(|| format!("and {} more", total - shown))
}
