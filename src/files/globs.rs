//! Chooses files and samples by globs.

use globset::{GlobBuilder, GlobMatcher};

use crate::Sample;
use crate::error::{Error, Result};

struct GlobRule {
    matcher: GlobMatcher,
    excludes: bool,
    is_for_folders: bool,
}

/// Globs as ripgrep's `-g` reads them. One without `/` is for a name at any depth, `!` makes one leave
/// out files or whole folders, and the last that matches wins.
#[derive(Default)]
pub(crate) struct Globs(Vec<GlobRule>);

impl Globs {
    pub(crate) fn new(globs: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Self> {
        let rule = |given: &str| {
            let glob = given.strip_prefix('!').unwrap_or(given);
            let path = glob.strip_suffix('/').unwrap_or(glob);
            let whole = match path.strip_prefix("./").or(path.strip_prefix('/')) {
                Some(anchored) => anchored.into(),
                None if path.contains('/') => path.into(),
                None => format!("**/{path}"),
            };
            let parsed = GlobBuilder::new(&whole).literal_separator(true).build();
            let parsed =
                parsed.map_err(|error| Error::Invalid(format!("glob {glob}: {}", error.kind())))?;
            let matcher = parsed.compile_matcher();
            Ok(GlobRule { matcher, excludes: glob != given, is_for_folders: path != glob })
        };
        globs.into_iter().map(|glob| rule(glob.as_ref())).collect::<Result<_>>().map(Self)
    }

    /// What the last glob that matches says.
    pub(crate) fn excludes(&self, path: &str, is_folder: bool) -> Option<bool> {
        let applies =
            |rule: &&GlobRule| (is_folder || !rule.is_for_folders) && rule.matcher.is_match(path);
        self.0.iter().rfind(applies).map(|rule| rule.excludes)
    }

    pub(crate) fn choose(&self, path: &str) -> bool {
        let path = path.trim_start_matches("./");
        let mut folders = path.match_indices('/').map(|(end, _)| &path[..end]);
        let by_default = self.0.iter().all(|rule| rule.excludes);
        self.0.is_empty()
            || !folders.any(|folder| self.excludes(folder, true) == Some(true))
                && self.excludes(path, false).map_or(by_default, |excludes| !excludes)
    }
}

/// The samples with this very name or, if there is none, those whose whole name it matches as a glob.
/// Its `*` matches `/` too.
pub fn samples_named<'a>(
    samples: impl IntoIterator<Item = Sample<'a>>,
    name: &str,
) -> Vec<Sample<'a>> {
    let (exact, mut others): (Vec<_>, _) =
        samples.into_iter().partition(|sample| sample.name() == name);
    let Some(glob) = GlobBuilder::new(name).build().ok().filter(|_| exact.is_empty()) else {
        return exact;
    };
    let matcher = glob.compile_matcher();
    others.retain(|sample| matcher.is_match(sample.name()));
    others
}
