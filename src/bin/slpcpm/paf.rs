//! PAF, the table of alignments that minimap2 made usual.

use std::io::{self, Write};

use slpcpm::{Segment, Strand};

use crate::output::cell;

/// Tags by which paftools.js knows a primary alignment: `liftover` and `call` read its type, and
/// `stat` looks for the score of a second-best chain.
const PRIMARY: &str = "tp:A:P\ts2:i:0";

/// A CIGAR with `M` for each stretch of `=` and `X`.
fn with_m(cigar: &str) -> String {
    let mut merged = String::new();
    for part in cigar.split_inclusive(['I', 'D']) {
        let (aligned, gap) = part.split_at(part.rfind(['=', 'X']).map_or(0, |at| at + 1));
        if !aligned.is_empty() {
            let runs = aligned.split(['=', 'X']).filter_map(|len| len.parse::<u64>().ok());
            merged += &format!("{}M", runs.sum::<u64>());
        }
        merged += gap;
    }
    merged
}

/// What the rows of one alignment share.
pub struct Rows<'a> {
    /// A name and a length.
    pub query: (&'a [u8], u64),
    pub target: (&'a [u8], u64),
    pub strand: Strand,
    pub tags: String,
    pub sample: &'a str,
    pub cigar_m: bool,
}

impl Rows<'_> {
    pub fn write(&self, out: &mut impl Write, segments: &[Segment]) -> io::Result<()> {
        for Segment { pattern, text, matches, edits, cigar, .. } in segments {
            // A segment of insertions or deletions alone aligns nothing.
            if pattern.is_empty() || text.is_empty() {
                continue;
            }
            let cigar = if self.cigar_m { &with_m(cigar) } else { cigar };
            out.write_all(&cell(self.query.0))?;
            write!(
                out,
                "\t{}\t{}\t{}\t{}\t",
                self.query.1, pattern.start, pattern.end, self.strand
            )?;
            out.write_all(&cell(self.target.0))?;
            write!(out, "\t{}\t{}\t{}", self.target.1, text.start, text.end)?;
            write!(out, "\t{matches}\t{}\t255", matches + edits)?;
            write!(out, "\tNM:i:{edits}\tcg:Z:{cigar}\t{}\tsn:Z:", self.tags)?;
            out.write_all(&cell(self.sample.as_bytes()))?;
            writeln!(out, "\t{PRIMARY}")?;
        }
        Ok(())
    }
}
