//! Which records a task takes as circles.

use std::path::PathBuf;

use super::Input;
use super::names::label;
use crate::error::Result;
use crate::formats::flye;
use crate::{Archive, CircularText};

/// Which records are circles.
#[derive(Clone, Debug, Default)]
pub struct Topology {
    /// The rule. `None` means [`CircularText::Tagged`] if there is `assembly_info`, and else the task's
    /// default.
    pub circular_text: Option<CircularText>,
    /// Flye's `assembly_info.txt` files, whose circles count as marked.
    pub assembly_info: Vec<PathBuf>,
}

impl Topology {
    /// The rule that the user chose, if any.
    pub(crate) fn chosen(&self) -> Option<CircularText> {
        self.circular_text.or((!self.assembly_info.is_empty()).then_some(CircularText::Tagged))
    }

    /// A copy of the archive in which the circles of `assembly_info` are marked.
    pub fn mark(&self, archive: &Archive, input: &Input) -> Result<Archive> {
        let Some(first) = self.assembly_info.first() else { return Ok(archive.clone()) };
        let tables = self.assembly_info.iter().map(|path| input.parse(path, flye::read));
        Ok(flye::marked(archive, tables.collect::<Result<_>>()?, &label(first), &input.observer))
    }
}
