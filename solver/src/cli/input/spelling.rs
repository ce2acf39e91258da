//! "Did you mean" for names that the program knows.

/// Lower case, with underscores between the words.
pub fn normalized(name: &str) -> String {
    super::text::unquoted(name)
        .to_lowercase()
        .replace(['-', ' '], "_")
}

/// The end of a message about an unknown name: the closest known one, or else all of them.
pub fn hint(unknown: &str, known: &[&str]) -> String {
    let typed: String = normalized(unknown).chars().take(40).collect();
    let distances = known.iter().map(|name| {
        let start: String = normalized(name).chars().take(40).collect();
        (strsim::osa_distance(&typed, &start), name)
    });
    match distances.min_by_key(|&(distance, _)| distance) {
        Some((distance, name)) if distance <= typed.len().div_ceil(3) => {
            format!("did you mean `{name:.40}`?")
        }
        _ => format!("the choices are {:.400}", known.join(", ")),
    }
}
