//! One module for each command, with its options, its defaults and its rows. Needs the `files` feature.
//!
//! The command and the Python module only convert arguments to these options, and print the rows. A task that
//! first reads patterns or references is a `Task` with `new` and `run`; any other is a function `run`. Warnings
//! and progress go to the [`Observer`](crate::Observer) of its [`Input`].
//!
//! ```
//! use slpcpm::tasks::diff;
//!
//! let task = diff::Task::new("examples/data/plasmid.gb".into(), diff::Options::default())?;
//! let mut effects = Vec::new();
//! let summary = task.run(&["examples/data/clones.fa".into()], |clone| {
//!     effects.extend(clone.rows().into_iter().flat_map(|row| row.description.effects));
//!     Ok::<_, slpcpm::Error>(())
//! })?;
//! assert_eq!((&effects[0][..], summary.is_as_designed), ("A47V", false));
//! # Ok::<(), slpcpm::Error>(())
//! ```

pub mod cluster;
pub mod compare;
pub mod compress;
pub mod decompress;
pub mod diff;
pub mod export;
pub mod extract;
pub mod grep;
pub mod import;
pub mod index;
pub mod info;
pub(crate) mod input;
mod rewriter;
pub mod rotate;
pub mod screen;
pub mod search;
mod shapes;
pub mod tandem;
pub mod trim;
pub mod verify;

#[cfg(doc)]
use input::Input;
pub use input::{Query, Source, Topology};
pub use shapes::said_linear;
pub use trim::Overlaps;
