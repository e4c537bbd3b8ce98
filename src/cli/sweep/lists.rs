//! The values of a sweep's options: lists of numbers, and names with `=`.

use super::MOST_RUNS;

#[derive(Clone, Debug)]
pub struct Numbers(pub Vec<i64>);

/// Numbers and ranges between commas. A range includes both ends, and may have a step.
pub fn numbers(list: &str) -> Result<Numbers, String> {
    let mut all = Vec::new();
    for item in list.split(',') {
        let parts: Result<Vec<i64>, _> = item
            .split("..")
            .map(|part| part.trim().trim_start_matches('=').parse())
            .collect();
        let (first, last, step) = match parts.as_deref() {
            Ok(&[only]) => (only, only, 1),
            Ok(&[first, last]) if first <= last => (first, last, 1),
            Ok(&[first, last, step]) if first <= last && step > 0 => (first, last, step),
            _ => {
                return Err(format!(
                    "`{item}` is neither a whole number nor a range like 1..10"
                ));
            }
        };
        let step = usize::try_from(step).unwrap_or(usize::MAX);
        all.extend((first..=last).step_by(step).take(MOST_RUNS + 1));
    }
    Ok(Numbers(all))
}

pub fn named(text: &str) -> Result<(String, String), String> {
    let split = text
        .split_once('=')
        .filter(|(name, _)| !name.is_empty() && !name.contains(char::is_whitespace));
    let (name, rest) = split.ok_or("begin with a name and `=`")?;
    Ok((name.to_owned(), rest.to_owned()))
}

pub fn parameter(text: &str) -> Result<(String, Numbers), String> {
    let (name, list) = named(text)?;
    Ok((name, numbers(&list)?))
}
