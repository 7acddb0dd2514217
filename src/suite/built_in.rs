//! The suites that are part of the binary.

/// Each name, with the text of `suites/NAME.toml`.
pub(crate) const ALL: &[(&str, &str)] = &[
    ("quick", include_str!("../../suites/quick.toml")),
    ("standard", include_str!("../../suites/standard.toml")),
    ("deep", include_str!("../../suites/deep.toml")),
    ("samplers", include_str!("../../suites/samplers.toml")),
    ("mcmc", include_str!("../../suites/mcmc.toml")),
    ("estimators", include_str!("../../suites/estimators.toml")),
    ("bad-lcgs", include_str!("../../suites/bad-lcgs.toml")),
];

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    #[test]
    fn every_file_in_the_folder_is_built_in() {
        let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/suites")).unwrap();
        let files: BTreeSet<_> = folder.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        assert_eq!(files, super::ALL.iter().map(|(name, _)| format!("{name}.toml")).collect());
    }
}
