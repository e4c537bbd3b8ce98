//! "Did you mean": the known names nearest to a mistyped one.

/// How many names a suggestion offers at most.
const OFFERS: usize = 3;

/// A sentence that offers the names nearest to `typed`, if any is near.
pub fn did_you_mean<'a>(typed: &str, known: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let typed = typed.to_lowercase();
    let length = typed.chars().count();
    let tolerance = ((length + 1) / 3).min(3);
    let mut near: Vec<(usize, &str)> = known
        .into_iter()
        .filter(|name| name.chars().count().abs_diff(length) <= tolerance)
        .map(|name| (strsim::osa_distance(&typed, &name.to_lowercase()), name))
        .filter(|&(distance, _)| distance <= tolerance)
        .collect();
    near.sort_unstable();
    near.dedup();

    let best = near.first()?.0;
    let offers: Vec<String> = near
        .iter()
        .take_while(|&&(distance, _)| distance == best)
        .take(OFFERS)
        .map(|(_, name)| format!("`{name}`"))
        .collect();
    Some(format!("did you mean {}?", offers.join(" or ")))
}
