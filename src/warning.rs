//! Warnings: what is doubtful about an input, but no error.

/// Something doubtful that a task noticed. An [`Observer`](crate::Observer) receives it.
///
/// The message names no flag or argument. A front end adds advice in its own terms, chosen by the kind.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Warning {
    /// What is doubtful.
    pub kind: WarningKind,
    /// One sentence that names the file, record or pattern.
    pub message: String,
}

/// What a [`Warning`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum WarningKind {
    /// An index file is stale or damaged, so the archive is read without it.
    UnusableIndex,
    /// Part of an archive is damaged, and the copy in its index file is used.
    DamagedArchive,
    /// An archive that was appended to could not keep its owner.
    NewOwner,
    /// Files, samples, patterns or lines were left out.
    Skipped,
    /// A file, directory or record has nothing in it.
    Empty,
    /// A file may not have been read as it was meant.
    Misread,
    /// A sample is searched as raw bytes, though it may be a sequence file.
    ReadAsBytes,
    /// A sample is read as protein, though the query is DNA.
    ReadAsProtein,
    /// A sample is stored, but can be searched only as raw bytes.
    Unsearchable,
    /// Records, patterns or samples share a name, or a name had to be changed.
    Names,
    /// A feature of a record is doubtful, or was left out.
    Annotation,
    /// A region passes the end of its record.
    PastEnd,
    /// An option has no effect on these inputs.
    NoEffect,
    /// A query has letters that cannot match nucleotides.
    NotBases,
    /// An oligo lost its vendor's marks.
    VendorMarks,
    /// A pattern is longer than every record.
    PatternTooLong,
    /// The allowed edits are enough for unrelated sequence to match.
    ChanceMatches,
    /// Some or all records do not count as circles: they are marked as linear, or not marked as circular.
    NotMarkedCircular,
    /// A record ends with its own beginning, and was compared without that overlap.
    Overlap,
    /// A record was left untrimmed, because it is repetitive.
    Repetitive,
    /// A record was trimmed to one copy, though it may be a true multimer.
    CutMultimer,
    /// A record was compared as a multimer for its length, though its letters suggest none.
    FalseMultimer,
    /// A record has no reference within k edits.
    NoReference,
    /// The gene at which a circle is to begin occurs twice.
    NoSingleOrigin,
    /// A record looks like a raw read, and not like an assembly.
    RawRead,
    /// The records depart from the sheet that names their references.
    Unexpected,
    /// A hint: a hit spans only part of a circle, so it does not compare whole circles.
    PartOfCircle,
    /// A hint: a pattern occurs as a gene does, so its rotations may not be wanted.
    LikeGene,
    /// A hint: a draft assembly lacks a long pattern, which a screen may find in pieces.
    PerhapsSplit,
}

impl WarningKind {
    /// Whether the warning is only a hint: the answer is right, but another command or option may suit better.
    pub fn is_hint(self) -> bool {
        matches!(self, Self::PartOfCircle | Self::LikeGene | Self::PerhapsSplit)
    }
}

/// The end of a message that names only the first of several things.
pub(crate) fn and_more(others: usize) -> String {
    if others > 0 { format!(", and {others} more") } else { String::new() }
}

/// Names the first of some things and counts the others, if there are any.
pub(crate) fn first_of(all: impl IntoIterator<Item = impl std::fmt::Display>) -> Option<String> {
    let mut all = all.into_iter();
    Some(format!("{}{}", all.next()?, and_more(all.count())))
}
