//! File formats.

pub(crate) mod document;
pub(crate) mod genbank;
pub(crate) mod gfa;
pub(crate) mod gff;
pub(crate) mod lines;
pub(crate) mod snapgene;
pub(crate) mod spaces;
