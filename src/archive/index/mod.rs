//! An archive's index: its tables, and the file that keeps them.

mod arrays;
pub(crate) mod file;
mod sampled;

use std::io;
use std::sync::Arc;

pub use file::IndexFile;
pub(crate) use sampled::SampledSites;

use super::Archive;
use crate::grammar::{Grammar, Parents};
use crate::paged::{Contents, Pages, Writer};

/// Makes repeated searches of one archive cheap: a pattern with at least 32 letters for each of
/// `k + 2` needs no pass over the grammar, so that the time follows what is found.
///
/// Making an index takes as long as about twenty searches. Its memory follows the archive's distinct sequence
/// and its grammar, not the length of its records. An [`IndexFile`] keeps it on disk.
///
/// ```
/// use slpcpm::{Builder, Index, Pattern, Searcher};
///
/// let gene = "ATGACCATGATTACGGATTCACTGGCCGTCGTTTTACAACGTCGTGACTGGGAAAACCCTGGCG";
/// let mut builder = Builder::new();
/// builder.add_records("genome", &[("chr1", format!("TTAGCAACTT{gene}CAAGG"))])?;
/// let index = Index::new(&builder.finish()?);
///
/// let matches = Searcher::new(0).search(&Pattern::new(gene)?, index.archive())?;
/// assert_eq!(matches.first().map(|(_record, _strand, start)| start), Some(10));
/// # Ok::<(), slpcpm::Error>(())
/// ```
#[derive(Debug)]
pub struct Index(Archive);

pub(crate) struct IndexTables {
    pub(crate) parents: Parents,
    pub(crate) sites: SampledSites,
}

impl IndexTables {
    /// The tables leave out the pool of text, whose sites would take several times its packed size. So they
    /// are of no use if there is only text.
    fn suit(grammar: &Grammar) -> bool {
        Parents::suits(grammar) && (grammar.pool.bases() > 0 || grammar.text.len() == 0)
    }
}

/// What an archive has of an index.
#[derive(Clone, Default)]
pub(super) struct IndexState {
    tables: Option<Arc<IndexTables>>,
    /// The pages of the index file, or why it was passed over. `None` if there is no such file.
    file: Option<Result<Arc<Pages>, IndexFile>>,
}

impl Index {
    /// Indexes an archive, and shares the archive's memory.
    pub fn new(archive: &Archive) -> Self {
        let grammar = archive.grammar();
        let mut indexed = archive.clone();
        if archive.index_tables().is_none() && IndexTables::suit(grammar) {
            let parents = Parents::new(grammar);
            let sites = SampledSites::new(grammar, archive.longest_coding());
            indexed.index.tables = Some(Arc::new(IndexTables { parents, sites }));
        }
        Self(indexed)
    }

    /// The archive with the index attached, which every kind of search then uses.
    pub fn archive(&self) -> &Archive {
        &self.0
    }
}

impl Archive {
    pub(crate) fn index_tables(&self) -> Option<&IndexTables> {
        self.index.tables.as_deref()
    }

    /// Writes each table before it makes the next, to save memory.
    fn write_tables(&self, file: &mut Writer) -> io::Result<()> {
        let grammar = self.grammar();
        if IndexTables::suit(grammar) {
            Parents::new(grammar).write(file)?;
            SampledSites::new(grammar, self.longest_coding()).write(file)?;
        }
        Ok(())
    }

    fn read_tables(&mut self, contents: &mut Contents) -> Option<()> {
        if IndexTables::suit(self.grammar()) {
            let parents = Parents::read(contents)?;
            let sites = SampledSites::read(self.longest_coding(), contents)?;
            self.index.tables = Some(Arc::new(IndexTables { parents, sites }));
        }
        Some(())
    }
}
