//! VCF: the events of records, in their references' coordinates.

use std::io::{self, Write};
use std::ops::Range;

use super::names::{is_formula, number_repeats};
use crate::diff::References;
use crate::error::{Result, refuse};
use crate::observer::warning;
use crate::seq::laps;
use crate::{Alphabet, Change, Diff, Event, Record, Strand};

const KEYS: [(&str, &str, &str); 3] = [
    ("RECORD", "String", "The record that differs"),
    ("SAMPLE", "String", "Its sample"),
    ("COPY", "Integer", "Which copy of the reference, in a multimer"),
];
const STRUCTURE_KEYS: [(&str, &str, &str); 8] = [
    ("SVTYPE", "String", "The kind of a symbolic allele"),
    ("END", "Integer", "Its last letter"),
    ("SVLEN", "Integer", "The letters that it adds, or takes away if negative, or inverts"),
    ("START", "Integer", "Its first letter, which follows POS unless both are 1"),
    (
        "EVENT",
        "String",
        "The change that it tells. Rows of one record that share this tell one event",
    ),
    ("TO", "Integer", "The letter before which a duplication or a move lands"),
    ("STRAND", "String", "The strand on which it lands"),
    ("CN", "Integer", "The copies in a multimer"),
];
const SYMBOLS: [(&str, &str); 5] = [
    ("DEL", "Letters that have left this place"),
    ("INS", "Letters that have moved here"),
    ("DUP", "Letters that have a further copy elsewhere"),
    ("DUP:TANDEM", "Letters that have a further copy beside them"),
    ("INV", "Letters that are reverse-complemented in place"),
];

/// A name as the value of an INFO field, with what would end it percent-encoded.
fn encoded(name: &[u8]) -> String {
    let encode = |letter: char| match letter {
        '%' | ';' | '=' | ',' | ..=' ' | '\x7f' => format!("%{:02X}", u32::from(letter)),
        _ => letter.into(),
    };
    if name.is_empty() {
        ".".into()
    } else {
        String::from_utf8_lossy(name).chars().map(encode).collect()
    }
}

/// A contig's name, with `_` for each byte that VCF 4.3 forbids or that a reader would misread.
fn contig(name: &[u8]) -> Vec<u8> {
    let is_legal =
        |byte: u8| byte.is_ascii_alphanumeric() || b"!#$%&*+./:;=?@^_|~-".contains(&byte);
    let mut legal: Vec<_> =
        name.iter().map(|&byte| if is_legal(byte) { byte } else { b'_' }).collect();
    match legal.first() {
        None => legal.push(b'_'),
        Some(first) if b"#*".contains(first) || is_formula(&legal) => legal[0] = b'_',
        Some(_) => {}
    }
    legal
}

/// Letters as an allele, which may have only A, C, G, T and N.
fn allele(letters: &[u8]) -> String {
    letters
        .iter()
        .map(|&letter| if b"ACGT".contains(&letter) { letter.into() } else { 'N' })
        .collect()
}

/// A range of a copy of the reference, and the letters in its place.
struct Variant {
    copy: u64,
    range: Range<usize>,
    letters: Vec<u8>,
}

impl Variant {
    /// Appends `next` if it begins where this variant ends, or else gives it back.
    fn join(&mut self, next: Self) -> Option<Self> {
        if (self.copy, self.range.end) != (next.copy, next.range.start) {
            return Some(next);
        }
        self.range.end = next.range.end;
        self.letters.extend(next.letters);
        None
    }

    fn is_indel(&self) -> bool {
        self.range.is_empty() || self.letters.is_empty()
    }
}

/// The events that have literal alleles, in order, and cut where one copy ends and the next begins.
fn within_copies(diff: &Diff, m: usize) -> Vec<Variant> {
    let mut variants = Vec::new();
    for event in
        diff.events.iter().filter(|event| event.to.is_none() && event.change != Change::Inversion)
    {
        let mut copy = event.copy;
        let mut range = event.range.start as usize..event.range.end as usize;
        let mut letters = &event.letters[..];
        while range.end > m {
            let head = letters.split_off(..letters.len().min(m - range.start)).unwrap_or_default();
            variants.push(Variant { copy, range: range.start..m, letters: head.into() });
            copy = copy % diff.copies + 1;
            range = 0..range.end - m;
        }
        variants.push(Variant { copy, range, letters: letters.into() });
    }
    variants.sort_by_key(|variant| (variant.copy, variant.range.start));
    variants
}

/// Gives each indel VCF's padding base: the letter before it, or after it at the origin. Variants that would
/// then overlap become one.
fn padded(variants: Vec<Variant>, reference: &[u8]) -> Vec<Variant> {
    let mut padded: Vec<Variant> = Vec::new();
    let mut variants = variants.into_iter().peekable();
    while let Some(mut variant) = variants.next() {
        while variant.is_indel() && variant.range.start == 0 && variant.range.end < reference.len()
        {
            let end = variant.range.end;
            let next =
                variants.next_if(|next| (next.copy, next.range.start) == (variant.copy, end));
            let kept = || Variant {
                copy: variant.copy,
                range: end..end + 1,
                letters: vec![reference[end]],
            };
            variant.join(next.unwrap_or_else(kept));
        }
        let left = match padded.last_mut().filter(|_| variant.is_indel()) {
            Some(last) => last.join(variant),
            None => Some(variant),
        };
        padded.extend(left.map(|mut variant| {
            if variant.is_indel() && variant.range.start > 0 {
                variant.range.start -= 1;
                variant.letters.insert(0, reference[variant.range.start]);
            }
            variant
        }));
    }
    padded
}

/// A VCF file. It must be sorted, so its rows are held until it is written.
///
/// An IUPAC code is written as N, and a change from one code to another is left out.
pub struct Vcf<'r> {
    references: &'r References,
    /// Each row's reference, its position from 1, and its cells from REF on.
    rows: Vec<(usize, usize, String)>,
    has_structure: bool,
}

/// What the rows of one record share.
struct VcfRecord<'v, 'r> {
    vcf: &'v mut Vcf<'r>,
    diff: &'v Diff,
    reference: &'r [u8],
    names: String,
}

impl VcfRecord<'_, '_> {
    /// Adds a row, unless its alleles are equal. `position` counts from 1.
    fn push(&mut self, position: usize, [old, new]: [&str; 2], copy: u64, more: &str) {
        let copy = if self.diff.copies > 1 { format!(";COPY={copy}") } else { String::new() };
        let cells = format!("{old}\t{new}\t.\t.\t{}{copy}{more}", self.names);
        self.vcf.rows.extend((old != new).then_some((self.diff.reference, position, cells)));
    }

    /// Adds a row with a symbolic allele, or two rows if the range passes the origin.
    fn symbolic(&mut self, symbol: &str, range: Range<u64>, copy: u64, more: &str) {
        for part in laps(range, self.reference.len() as u64) {
            let [start, end] = [part.start, part.end].map(|at| at as usize);
            // No letter precedes the first, and position 0 is one that tools drop or refuse.
            let position = start.max(1);
            let before = allele(&self.reference[position - 1..position]);
            let kind = &symbol[..3];
            let sign = if kind == "DEL" { "-" } else { "" };
            let len =
                if start < end { format!(";SVLEN={sign}{}", end - start) } else { String::new() };
            let more = format!(";SVTYPE={kind};START={};END={end}{len}{more}", start + 1);
            self.push(position, [&before, &format!("<{symbol}>")], copy, &more);
        }
    }

    fn structure(&mut self, event: &Event, number: usize) {
        let Event { change, copy, ref range, to, .. } = *event;
        let m = self.reference.len() as u64;
        let landing = to.map(|(to, strand)| format!(";TO={};STRAND={strand}", to % m + 1));
        let more = format!(";EVENT={change}{number}{}", landing.unwrap_or_default());
        match (change, to) {
            (Change::Inversion, _) => self.symbolic("INV", range.clone(), copy, &more),
            (Change::Duplication, Some((to, strand))) => {
                let is_tandem =
                    strand == Strand::Forward && [range.start, range.end % m].contains(&(to % m));
                let symbol = if is_tandem { "DUP:TANDEM" } else { "DUP" };
                self.symbolic(symbol, range.clone(), copy, &more);
            }
            (Change::Move, Some((to, _))) => {
                self.symbolic("DEL", range.clone(), copy, &more);
                // What lands before a copy's first letter follows the last letter of the copy before.
                let before = to + self.diff.copies * m - 1;
                let copy = (copy - 1 + before / m) % self.diff.copies + 1;
                let site = before % m + 1;
                self.symbolic("INS", site..site, copy, &format!(";SVLEN={}{more}", event.length()));
            }
            _ => {}
        }
    }
}

/// Which kind of VCF is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VcfVersion {
    /// VCF 4.2, with every allele spelt out, for `compare`.
    Literal,
    /// VCF 4.3, with symbolic alleles for structural variants, for `diff`.
    Structural,
}

impl<'r> Vcf<'r> {
    /// A file with no rows yet.
    pub fn new(references: &'r References, version: VcfVersion) -> Self {
        Self { references, rows: Vec::new(), has_structure: version == VcfVersion::Structural }
    }

    /// Adds the events of a record against each reference that it resembles.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`](crate::Error::Invalid) if the record is not read as nucleotides.
    pub fn add<'d>(
        &mut self,
        record: Record,
        diffs: impl IntoIterator<Item = &'d Diff>,
    ) -> Result<()> {
        let sample = record.sample();
        if sample.alphabet() != Alphabet::Nucleotide && sample.size() > 0 {
            refuse!(
                Invalid,
                "{}: is not read as nucleotides, which are all that VCF can hold",
                sample.name()
            );
        }
        diffs.into_iter().for_each(|diff| self.add_diff(record, diff));
        Ok(())
    }

    fn add_diff(&mut self, record: Record, diff: &Diff) {
        let mut diff = diff.clone();
        diff.events.retain(|event| self.references.shows(event) && !event.is_at_ends);
        let diff = &diff;
        let reference = &self.references.annotated(diff.reference).letters[..];
        let sample = encoded(record.sample().name().as_bytes());
        let names = format!("RECORD={};SAMPLE={sample}", encoded(record.name()));
        let is_multimer = self.has_structure && diff.copies > 1;
        let mut rows = VcfRecord { vcf: self, diff, reference, names };
        if is_multimer {
            let more = format!(";EVENT=multimer;CN={}", diff.copies);
            rows.symbolic("DUP:TANDEM", 0..reference.len() as u64, 1, &more);
        }
        for Variant { copy, range, letters } in
            padded(within_copies(diff, reference.len()), reference)
        {
            // If a whole copy is missing, no letter is left to stand for it.
            let new = if letters.is_empty() { "<DEL>".into() } else { allele(&letters) };
            rows.push(range.start + 1, [&allele(&reference[range]), &new], copy, "");
        }
        diff.events.iter().zip(1..).for_each(|(event, number)| rows.structure(event, number));
    }

    /// Writes the file.
    pub fn write(mut self, out: &mut impl Write) -> io::Result<()> {
        let names = self.references.names();
        let mut contigs: Vec<_> = names.iter().map(|name| contig(name)).collect();
        number_repeats(&mut contigs);
        let contigs: Vec<_> = contigs.iter().map(|name| String::from_utf8_lossy(name)).collect();
        if let Some((name, contig)) =
            names.iter().zip(&contigs).find(|(name, contig)| *name != contig.as_bytes())
        {
            warning!(
                self.references.observer,
                Names,
                "VCF cannot hold names such as `{}`, which it has as `{contig}`",
                name.escape_ascii()
            );
        }
        let version = if self.has_structure { "4.3" } else { "4.2" };
        writeln!(out, "##fileformat=VCFv{version}\n##source=slpcpm {}", env!("CARGO_PKG_VERSION"))?;
        for (contig, circle) in contigs.iter().zip(self.references.circles()) {
            writeln!(out, "##contig=<ID={contig},length={}>", circle.letters().len())?;
        }
        for (id, meaning) in SYMBOLS.iter().filter(|_| self.has_structure) {
            writeln!(out, "##ALT=<ID={id},Description=\"{meaning}\">")?;
        }
        for (id, kind, meaning) in
            KEYS.iter().chain(STRUCTURE_KEYS.iter().filter(|_| self.has_structure))
        {
            let number = if *id == "SVLEN" { "." } else { "1" };
            writeln!(
                out,
                "##INFO=<ID={id},Number={number},Type={kind},Description=\"{meaning}\">"
            )?;
        }
        writeln!(out, "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO")?;
        self.rows.sort_by_key(|&(reference, position, _)| (reference, position));
        self.rows.iter().try_for_each(|(reference, position, cells)| {
            writeln!(out, "{}\t{position}\t.\t{cells}", contigs[*reference])
        })
    }
}
