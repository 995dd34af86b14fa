//! VCF: each record's differences, in the reference's coordinates.

use std::io::{self, Write};
use std::ops::Range;

use super::Compared;
use super::names::cell;
use crate::Circle;

/// A name as the value of an INFO field, with what would end it percent-encoded.
fn encoded(name: &[u8]) -> Vec<u8> {
    let encode = |&byte: &u8| match byte {
        b'%' | b';' | b'=' | b',' | ..=b' ' => format!("%{byte:02X}").into_bytes(),
        _ => vec![byte],
    };
    cell(&name.iter().flat_map(encode).collect::<Vec<_>>())
}

/// VCF has upper case, and no U.
fn allele(letters: &[u8]) -> Vec<u8> {
    let upper = letters.iter().map(u8::to_ascii_uppercase);
    upper.map(|letter| if letter == b'U' { b'T' } else { letter }).collect()
}

struct Variant {
    copy: usize,
    /// Within that copy.
    reference: Range<usize>,
    /// Within the turned record.
    record: Range<usize>,
}

/// The differences, cut where one copy of the reference ends and the next begins.
fn within_copies(found: &Compared) -> Vec<Variant> {
    let m = found.reference_len() as usize;
    let mut variants = Vec::new();
    for difference in &found.comparison.differences {
        let mut at = difference.reference.start as usize;
        let end = difference.reference.end as usize;
        let mut record = difference.circle.start as usize..difference.circle.end as usize;
        // An insertion between two copies follows the first.
        let mut copy = if at == end { at.saturating_sub(1) } else { at } / m;
        while end > (copy + 1) * m {
            let taken = record.start..record.end.min(record.start + (copy + 1) * m - at);
            record.start = taken.end;
            variants.push(Variant { copy, reference: at - copy * m..m, record: taken });
            copy += 1;
            at = copy * m;
        }
        variants.push(Variant { copy, reference: at - copy * m..end - copy * m, record });
    }
    variants
}

/// Neither allele may be empty, so an indel takes in the matching letter before it, or after it at
/// the origin. Variants that then overlap become one.
fn anchored(variants: Vec<Variant>, m: usize) -> Vec<Variant> {
    let mut anchored: Vec<Variant> = Vec::new();
    for mut variant in variants {
        let Variant { reference, record, .. } = &mut variant;
        let is_indel = reference.start == reference.end || record.start == record.end;
        if is_indel && reference.start > 0 {
            reference.start -= 1;
            record.start -= 1;
        } else if is_indel && reference.end < m {
            reference.end += 1;
            record.end += 1;
        }
        match anchored.last_mut() {
            Some(last)
                if last.copy == variant.copy && last.reference.end > variant.reference.start =>
            {
                last.reference.end = variant.reference.end;
                last.record.end = variant.record.end;
            }
            _ => anchored.push(variant),
        }
    }
    anchored
}

impl Compared<'_> {
    /// Writes the head of a VCF file, given each reference with its name.
    ///
    /// # Errors
    ///
    /// Those of `out`.
    pub fn write_vcf_header<'r>(
        out: &mut impl Write,
        references: impl IntoIterator<Item = (&'r [u8], &'r Circle)>,
    ) -> io::Result<()> {
        writeln!(out, "##fileformat=VCFv4.2\n##source=slpcpm {}", env!("CARGO_PKG_VERSION"))?;
        for (name, circle) in references {
            out.write_all(b"##contig=<ID=")?;
            out.write_all(&cell(name))?;
            writeln!(out, ",length={}>", circle.letters().len())?;
        }
        for (id, kind, meaning) in [
            ("RECORD", "String", "The record that differs"),
            ("SAMPLE", "String", "Its sample"),
            ("COPY", "Integer", "Which copy of the reference, in a multimer"),
        ] {
            writeln!(out, "##INFO=<ID={id},Number=1,Type={kind},Description=\"{meaning}\">")?;
        }
        writeln!(out, "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO")
    }

    /// Writes the differences as rows of VCF. Both circles are nucleotides.
    ///
    /// # Errors
    ///
    /// Those of `out`.
    pub fn write_vcf(&self, out: &mut impl Write) -> io::Result<()> {
        let reference = self.reference.letters();
        let turned = self.circle.turned(self.comparison.turn);
        let chromosome = cell(self.reference_name);
        let sample = encoded(self.record.sample().name().as_bytes());
        let info = [b"RECORD=", &encoded(self.record.name())[..], b";SAMPLE=", &sample].concat();
        for variant in anchored(within_copies(self), reference.len()) {
            out.write_all(&chromosome)?;
            write!(out, "\t{}\t.\t", variant.reference.start + 1)?;
            out.write_all(&allele(&reference[variant.reference]))?;
            out.write_all(b"\t")?;
            match &turned[variant.record] {
                // A whole copy is missing, so no letter is left to stand for it.
                [] => out.write_all(b"<DEL>")?,
                letters => out.write_all(&allele(letters))?,
            }
            out.write_all(b"\t.\t.\t")?;
            out.write_all(&info)?;
            if self.comparison.copies > 1 {
                write!(out, ";COPY={}", variant.copy + 1)?;
            }
            writeln!(out)?;
        }
        Ok(())
    }
}
