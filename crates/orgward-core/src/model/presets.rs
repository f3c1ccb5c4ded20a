//! The model files that ship in the binary.

use crate::chain::Digest;

/// An ordinary model file, under a name that `--model` accepts.
pub struct Preset {
    pub name: &'static str,
    pub source: &'static str,
    /// The SHA-256 of each different text that this preset had in an earlier release.
    earlier: &'static [&'static str],
}

impl Preset {
    /// The file's opening comment line.
    pub fn summary(&self) -> &'static str {
        self.source.lines().next().unwrap_or_default().trim_start_matches("# ")
    }
}

macro_rules! preset {
    ($name:literal $(, $earlier:literal)*) => {
        Preset {
            name: $name,
            source: include_str!(concat!("../../presets/", $name, ".toml")),
            earlier: &[$($earlier),*],
        }
    };
}

pub const DEFAULT: &Preset = &ALL[0];

pub const ALL: &[Preset] = &[
    preset!("standard"),
    preset!("full"),
    preset!("owner-member"),
    preset!("operator"),
    preset!("two-level", "ee5cb2543c87dce945e81d0bb0a37790cae263831d11225a16082df275f1af46"),
    preset!("workspace", "960d80439cf1b197293af3213d525e45c463845c6aa6b6e6da258a434272305c"),
    preset!("org-wide", "626878c6726bf058f8a8c734e80ca9592193aff0c1363d71e253fe5496ea5aba"),
];

pub fn named(name: &str) -> Option<&'static Preset> {
    ALL.iter().find(|preset| preset.name == name)
}

/// Whether `new` is a preset, and `old` is the text of that preset in an earlier release.
pub fn is_upgrade(old: &str, new: &str) -> bool {
    // A checkout on Windows may have changed the line ends.
    let digest = hex::encode(Digest::of(old.replace('\r', "")).0);
    ALL.iter().any(|preset| preset.source == new && preset.earlier.contains(&digest.as_str()))
}
