//! Chooses files and samples by globs.

use globset::Glob;
use ignore::gitignore::{Gitignore, GitignoreBuilder};
use ignore::overrides::{Override, OverrideBuilder};

use crate::Sample;
use crate::error::{Error, Result};

/// A glob as a line of a `.gitignore`, where `/` stands for `./` and `#` would begin a comment.
fn as_line(glob: &str) -> String {
    match glob.strip_prefix("./") {
        Some(rest) => format!("/{rest}"),
        None if glob.starts_with('#') => format!("\\{glob}"),
        None => glob.into(),
    }
}

fn malformed(error: ignore::Error) -> Error {
    Error::BadPattern(error.to_string())
}

/// Globs that leave paths out, as the lines of a `.gitignore` do.
pub(crate) fn exclusions(globs: &[String]) -> Result<Gitignore> {
    let mut builder = GitignoreBuilder::new(".");
    for glob in globs {
        builder.add_line(None, &as_line(glob)).map_err(malformed)?;
    }
    builder.build().map_err(malformed)
}

/// Globs that choose paths, as ripgrep's `-g` does.
pub(crate) struct Globs(Override);

impl Globs {
    pub(crate) fn new(globs: &[String]) -> Result<Self> {
        let mut builder = OverrideBuilder::new(".");
        for glob in globs {
            builder.add(&as_line(glob)).map_err(malformed)?;
        }
        builder.build().map(Self).map_err(malformed)
    }

    pub(crate) fn choose(&self, path: &str) -> bool {
        if self.0.is_empty() {
            return true;
        }
        let path = path.trim_start_matches("./");
        let mut folders = path.match_indices('/').map(|(end, _)| &path[..end]);
        !folders.any(|folder| self.0.matched(folder, true).is_ignore())
            && !self.0.matched(path, false).is_ignore()
    }
}

/// The samples with exactly this name or, if there is none, the samples whose whole name matches it as a glob
/// in which `*` matches `/` too. Finding none is an error.
pub(crate) fn samples_named<'a>(
    samples: impl IntoIterator<Item = Sample<'a>>,
    name: &str,
) -> Result<Vec<Sample<'a>>> {
    let (mut chosen, others): (Vec<_>, Vec<_>) =
        samples.into_iter().partition(|sample| sample.name() == name);
    if let (true, Ok(glob)) = (chosen.is_empty(), Glob::new(name)) {
        let matcher = glob.compile_matcher();
        chosen.extend(others.into_iter().filter(|sample| matcher.is_match(sample.name())));
    }
    if chosen.is_empty() { Err(Error::NoSuchSample(name.into())) } else { Ok(chosen) }
}
