//! Suggestions for mistyped names.

/// `; did you mean 'x'?` for the known name nearest to `typed`, or nothing when none is near.
pub(crate) fn did_you_mean<'a>(typed: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let typed: String = typed.to_lowercase().chars().take(64).collect();
    known
        .into_iter()
        .map(|name| (strsim::jaro_winkler(&typed, &name.to_lowercase()), name))
        .filter(|(likeness, _)| *likeness > 0.8)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map_or_else(String::new, |(_, name)| format!("; did you mean '{name}'?"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_near_name_is_suggested() {
        assert_eq!(did_you_mean("rnadu", ["minstd", "randu"]), "; did you mean 'randu'?");
        assert_eq!(did_you_mean("zzz", ["minstd", "randu"]), "");
    }
}
