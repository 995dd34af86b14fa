//! The flags that choose samples by their names.

use clap::{ArgMatches, Args, Command, FromArgMatches};

#[derive(Args)]
struct GlobFlags {
    /// Search only the samples that this glob matches or, with ! in front, skip them; may be repeated
    #[arg(short, long, help_heading = "What matches")]
    glob: Vec<String>,
    /// The same as -g GLOB
    #[arg(long, value_name = "GLOB", help_heading = "What matches")]
    include: Vec<String>,
    /// The same as -g '!GLOB'
    #[arg(long, value_name = "GLOB", help_heading = "What matches")]
    exclude: Vec<String>,
}

/// The globs of all three flags in the order in which they were typed, since the last that matches decides.
pub struct OrderedGlobs(pub Vec<String>);

impl FromArgMatches for OrderedGlobs {
    fn from_arg_matches(matches: &ArgMatches) -> clap::error::Result<Self> {
        let GlobFlags { glob, include, exclude } = GlobFlags::from_arg_matches(matches)?;
        let exclude = exclude.iter().map(|glob| format!("!{glob}")).collect();
        let mut placed = Vec::new();
        for (flag, globs) in [("glob", glob), ("include", include), ("exclude", exclude)] {
            placed.extend(matches.indices_of(flag).into_iter().flatten().zip(globs));
        }
        placed.sort();
        Ok(Self(placed.into_iter().map(|(_, glob)| glob).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> clap::error::Result<()> {
        Self::from_arg_matches(matches).map(|globs| *self = globs)
    }
}

impl Args for OrderedGlobs {
    fn augment_args(command: Command) -> Command {
        GlobFlags::augment_args(command)
    }

    fn augment_args_for_update(command: Command) -> Command {
        GlobFlags::augment_args_for_update(command)
    }
}
