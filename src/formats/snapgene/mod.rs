//! SnapGene's `.dna`: a series of packets, each a type byte, a big-endian length and its content.

#[cfg(feature = "files")]
pub(super) mod features;

use std::ops::Range;

use memchr::memmem;

use super::document::{Document, Fault, RecordEntry};
use crate::archive::Alphabet;

/// The bytes that a file begins with: the first packet's type, its length and the word `SnapGene`.
pub(crate) const MAGIC: &[u8] = b"\x09\0\0\0\x0ESnapGene";

const PACKET_HEAD: usize = 5;
/// The type of the packet that has a byte of flags, and then the letters.
const DNA: u8 = 0;
const CIRCULAR_FLAG: u8 = 1;
/// The type of the packet that has XML about the document.
const NOTES: u8 = 6;

/// The accession, which is the only name that a file can hold. SnapGene calls a document by its file's name.
fn accession(notes: &[u8]) -> Option<&[u8]> {
    const TAG: &[u8] = b"<AccessionNumber>";
    let rest = &notes[memmem::find(notes, TAG)? + TAG.len()..];
    rest.split(|&byte| byte == b'<').next()
}

/// Each packet's type, and where its content lies.
fn packets(file: &[u8]) -> Result<Vec<(u8, Range<usize>)>, Fault> {
    let truncated = || Fault::from("it is a truncated SnapGene file");
    let mut packets = Vec::new();
    let mut at = 0;
    while at < file.len() {
        let [kind, len @ ..] = *file[at..].first_chunk::<PACKET_HEAD>().ok_or_else(truncated)?;
        let start = at + PACKET_HEAD;
        at = start
            + file[start..].get(..u32::from_be_bytes(len) as usize).ok_or_else(truncated)?.len();
        packets.push((kind, start..at));
    }
    Ok(packets)
}

/// The types of the packets that list the primers and the features, as XML.
pub(crate) const PRIMERS: u8 = 5;
pub(crate) const FEATURES: u8 = 10;

pub(crate) fn packet(file: &[u8], wanted: u8) -> Option<&[u8]> {
    let (_, content) = packets(file).ok()?.into_iter().find(|&(kind, _)| kind == wanted)?;
    Some(&file[content])
}

fn entry(file: &[u8], packets: &[(u8, Range<usize>)]) -> Result<RecordEntry, Fault> {
    let head = packets[0].1.start - PACKET_HEAD..packets[packets.len() - 1].1.end;
    let mut entry = RecordEntry { head, ..RecordEntry::default() };
    let mut has_dna = false;
    for &(kind, Range { start, end }) in packets {
        let content = &file[start..end];
        match (kind, content) {
            (DNA, _) if has_dna => return Err("it is a SnapGene file with two sequences".into()),
            (DNA, [flags, letters @ ..]) => {
                has_dna = true;
                entry.circular = flags & CIRCULAR_FLAG != 0;
                entry.sequence.extend((!letters.is_empty()).then_some(start + 1..end));
            }
            (NOTES, _) => entry.name = accession(content).unwrap_or_default().into(),
            _ => {}
        }
    }
    has_dna
        .then_some(entry)
        .ok_or_else(|| "it is a SnapGene file without DNA; export it as FASTA".into())
}

/// Reads a file, or concatenated files, each of which begins with the magic packet.
pub(crate) fn read(file: &[u8]) -> Result<Document, Fault> {
    let packets = packets(file)?;
    let documents = packets.chunk_by(|_, (kind, _)| *kind != MAGIC[0]);
    let entries = documents.map(|packets| entry(file, packets)).collect::<Result<_, _>>()?;
    Ok(Document { entries, alphabet: Some(Alphabet::Nucleotide), ..Document::default() })
}
