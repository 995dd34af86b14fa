//! Writes the tables that opening an archive makes into an index file, and reads them back.

use std::path::Path;
use std::sync::OnceLock;

use crate::archive::container::Section;
use crate::archive::headers::Headers;
use crate::archive::restore::Layouts;
use crate::archive::views::Lengths;
use crate::archive::{Archive, Preamble};
use crate::error::Result;
use crate::grammar::Grammar;
use crate::observer::{Observer, warning};
use crate::paged::{Array, ArrayLists, Contents, Writer};

impl Archive {
    pub(super) fn write_arrays(&self, file: &mut Writer) -> Result<()> {
        let layouts = self.layouts()?;
        let Lengths { total, shortest, longest } = self.lengths();
        file.numbers([total as u64, (total >> u64::BITS) as u64, shortest, longest]);
        file.numbers([self.records().all(|record| !self.shares_name(record)).into()]);
        file.array(self.grammar().pool.packed())?;
        self.grammar().write(file)?;
        self.content.headers.write(file)?;
        self.names().write(file)?;
        layouts.write(file)?;
        file.numbers([self.first_marked().map_or(0, |record| record as u64 + 1)]);
        Ok(())
    }
}

impl Preamble {
    /// The archive at `path`, with its arrays read from the `contents` of its index file.
    pub(super) fn with_arrays(
        self,
        contents: &mut Contents,
        path: &Path,
        observer: Observer,
    ) -> Option<Archive> {
        let total = u128::from(contents.number()?) | u128::from(contents.number()?) << u64::BITS;
        let lengths = Lengths { total, shortest: contents.number()?, longest: contents.number()? };
        let has_distinct_names = contents.number()? != 0;
        let label = path.display().to_string();
        let file = self.file.clone();
        let container = self.container.clone();
        let check = move || {
            let Err(error) = container.section(&file, Section::Pool) else { return true };
            warning!(observer, DamagedArchive, "{label}: {error}; the index's copy is used");
            false
        };
        let grammar =
            Grammar::read(self.pool().with_copy(Array::read(contents)?, check), contents)?;
        let grammar = grammar.with_text(self.frames().ok()?);
        let mut content = self.into_content(grammar, Headers::read(contents)?);
        content.has_distinct_names = has_distinct_names;
        content.lengths = lengths.into();
        content.names = OnceLock::from(ArrayLists::read(contents)?);
        content.layouts = Some(Layouts::read(contents)?).into();
        content.first_marked = usize::try_from(contents.number()?).ok()?.checked_sub(1).into();
        Some(Archive::holding(content))
    }
}
