//! The names of observables as users type them.

/// The proper names for what was `typed`, where "all" stands for `all`. A name that matches nothing
/// is passed on, to be refused.
pub(crate) fn spelled_out(typed: &[String], known: &[&str], all: &[&str]) -> Vec<String> {
    let known = || known.iter().copied();
    let words = typed.iter().flat_map(|entry| entry.split([',', ';']));
    let mut names = Vec::new();
    for word in words.map(str::trim).filter(|word| !word.is_empty()) {
        let plain = word.to_lowercase().replace(['-', ' '], "_");
        let exact = known().find(|&name| name == word);
        match exact.or_else(|| known().find(|name| name.to_lowercase() == plain)) {
            Some(name) => names.push(name.into()),
            None if plain == "all" => names.extend(all.iter().map(|&name| name.into())),
            // A complex observable is two real ones.
            None if known().any(|name| name == format!("{plain}_im")) => {
                names.extend(["re", "im"].map(|part| format!("{plain}_{part}")));
            }
            None => names.push(word.into()),
        }
    }
    if names.is_empty() {
        return typed.to_vec();
    }
    names
}

#[cfg(test)]
mod tests {
    use crate::Settings;

    fn names(typed: &str, spinning: bool) -> Option<Vec<String>> {
        let settings = Settings {
            observables: vec![typed.into()],
            ..Settings::default()
        };
        settings.observable_names(spinning).ok()
    }

    #[test]
    fn all_means_those_that_the_orbit_has() {
        let has_force = |spinning| {
            names("ALL", spinning)
                .unwrap()
                .contains(&"radial_force".into())
        };
        assert_eq!([false, true].map(has_force), [true, false]);
    }

    #[test]
    fn repeats_go_and_a_blank_is_no_name() {
        assert_eq!(names("redshift, Redshift,", true).unwrap(), ["redshift"]);
        assert_eq!(names(" , ", true), None);
    }
}
