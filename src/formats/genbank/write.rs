//! Writes a rotated record as GenBank, with its features rotated too.

use std::io::{self, Write};

use crate::error::Result;
use crate::formats::features::{
    Annotation, Feature, Location, Qualifier, annotations, positions_in,
};
use crate::observer::{Observer, warning};
use crate::warning::first_of;
use crate::{Alphabet, Circle, CircularText, Format, Record, Sample, Strand, Turn};

/// The column at which locations and qualifiers begin, and the characters of a line from there.
const MARGIN: usize = 21;
const WIDTH: usize = 58;

/// Writes the records of one sample as GenBank, with the annotation from its file.
pub struct GenBank<'a> {
    sample: Sample<'a>,
    annotations: Vec<Annotation>,
    observer: Observer,
}

/// Writes `text` after `lead`, in lines that break after a `separator`, or anywhere if there is none.
fn wrapped(
    out: &mut impl Write,
    mut lead: String,
    text: &str,
    separator: Option<char>,
) -> io::Result<()> {
    let mut line = String::new();
    for word in text.split_inclusive(|letter| separator.is_none_or(|separator| separator == letter))
    {
        // A reader would take a line that begins with `/` for a qualifier, and sees one space at a break.
        if !line.is_empty()
            && line.len() + word.trim_end().len() > WIDTH
            && !word.starts_with(['/', '"', ' '])
            && !line.ends_with("  ")
            && !line.trim_end().ends_with('"')
        {
            writeln!(out, "{:MARGIN$}{}", std::mem::take(&mut lead), line.trim_end())?;
            line.clear();
        }
        line += word;
    }
    writeln!(out, "{lead:MARGIN$}{line}")
}

fn one_line(text: &str) -> String {
    text.replace(|letter: char| letter.is_ascii_control() && letter != '\t', " ")
}

/// A qualifier's value after a rotation, if the value holds positions or a direction.
fn rotated_value(key: &str, value: &str, turn: Turn, len: u64) -> Option<String> {
    let rotated = |place: &str| Some(Location::parse(place)?.turned(turn, len)?.text(len, false));
    match key {
        "transl_except" | "anticodon" => {
            let mut text = String::new();
            let mut rest = value;
            for (place, _) in positions_in(value) {
                let (before, after) = rest.split_once(&format!("pos:{place}"))?;
                text += &format!("{before}pos:{}", rotated(place)?);
                rest = after;
            }
            Some(text + rest)
        }
        "rpt_unit_range" | "tag_peptide" => rotated(value),
        "direction" if turn.strand == Strand::Reverse => {
            let opposites = [("left", "RIGHT"), ("right", "LEFT")];
            opposites
                .iter()
                .find(|(side, _)| value.eq_ignore_ascii_case(side))
                .map(|(_, other)| (*other).into())
        }
        _ => None,
    }
}

/// A line such as `REFERENCE   1  (bases 10 to 50; 70 to 90)` after a rotation.
fn rotated_reference(line: &str, turn: Turn, len: u64) -> Option<String> {
    let (lead, ranges) =
        line.strip_prefix("REFERENCE")?.strip_suffix(')')?.split_once("(bases ")?;
    let mut rotated = Vec::new();
    for range in ranges.split(';') {
        let location = Location::parse(&range.replace(" to ", ".."))?;
        let is_whole = location.parts().all(|part| part.range.start == 0 && part.range.end >= len);
        let location = location.turned(if is_whole { Turn::NONE } else { turn }, len)?;
        rotated.extend(
            location.parts().map(|part| format!("{} to {}", part.range.start + 1, part.range.end)),
        );
    }
    Some(format!("REFERENCE{lead}(bases {})", rotated.join("; ")))
}

fn write_feature(
    out: &mut impl Write,
    feature: &Feature,
    location: &str,
    turn: Turn,
    len: u64,
) -> io::Result<()> {
    let kind = feature.kind.replace(char::is_whitespace, "_");
    wrapped(out, format!("     {kind} "), location, Some(','))?;
    for Qualifier { key, value, is_quoted, lines } in &feature.qualifiers {
        let rotated = value.as_ref().and_then(|value| rotated_value(key, value, turn, len));
        if rotated.is_none() && !lines.is_empty() {
            lines.iter().try_for_each(|line| writeln!(out, "{:MARGIN$}{line}", ""))?;
            continue;
        }
        let key = one_line(key).replace([' ', '='], "_");
        let text = match rotated.or(value.as_deref().map(one_line)) {
            Some(value) if *is_quoted => format!("/{key}=\"{}\"", value.replace('"', "\"\"")),
            Some(value) => format!("/{key}={value}"),
            None => format!("/{key}"),
        };
        wrapped(out, String::new(), &text, (key != "translation").then_some(' '))?;
    }
    Ok(())
}

impl<'a> GenBank<'a> {
    /// Reads the features of a GenBank, EMBL, SnapGene or GFF3 sample. Other samples have none. A damaged archive
    /// or malformed features are an error.
    pub fn new(sample: Sample<'a>, observer: &Observer) -> Result<Self> {
        let annotations = annotations(sample)?;
        Ok(Self { sample, annotations, observer: observer.clone() })
    }

    /// Whether a record is one of the sample's.
    pub(crate) fn has(&self, record: Record) -> bool {
        std::ptr::eq(record.archive, self.sample.archive)
            && record.sample().index == self.sample.index
    }

    fn write_head(
        &self,
        out: &mut impl Write,
        record: Record,
        annotation: &Annotation,
        len: u64,
        turn: Option<Turn>,
    ) -> io::Result<()> {
        let is_circular = turn.is_some() || CircularText::Tagged.applies_to(record);
        let name = one_line(&String::from_utf8_lossy(record.name())).replace(' ', "_");
        let locus =
            Some(String::from_utf8_lossy(&annotation.locus)).filter(|locus| !locus.is_empty());
        let locus = locus.unwrap_or(if name.is_empty() { "." } else { &name }.into());
        let is_genbank = self.sample.format() == Format::GenBank;
        let locus_words: Vec<_> =
            annotation.first_line.split_whitespace().skip(2).filter(|_| is_genbank).collect();
        let is_molecule = |word: &&&str| word.ends_with("NA") && word.len() <= 9 && **word != "UNA";
        let (unit, molecule) = match self.sample.alphabet() {
            Alphabet::Nucleotide => ("bp", *locus_words.iter().find(is_molecule).unwrap_or(&"DNA")),
            _ => ("aa", ""),
        };
        let molecule =
            if molecule.contains('-') { molecule.into() } else { format!("   {molecule}") };
        let (division, date) = match locus_words[..] {
            [.., division, date]
                if date.len() == 11 && division.len() == 3 && !is_molecule(&&division) =>
            {
                (division, date)
            }
            [.., date] if date.len() == 11 => ("UNK", date),
            _ => ("UNK", "01-JAN-1980"),
        };
        let topology = if is_circular { "circular" } else { "linear" };
        let width = 27usize.saturating_sub(locus.len());
        writeln!(
            out,
            "LOCUS       {locus} {len:width$} {unit} {molecule:10} {topology:8} {division} {date}"
        )?;
        if is_genbank {
            return annotation.head.iter().try_for_each(|line| {
                let rotated = turn.and_then(|turn| rotated_reference(line, turn, len));
                writeln!(out, "{}", rotated.as_ref().unwrap_or(line))
            });
        }
        let header =
            one_line(&String::from_utf8_lossy(record.header())).replace("[topology=circular]", "");
        let description = header.trim().split_once(' ').map_or("", |(_, rest)| rest.trim());
        writeln!(out, "DEFINITION  {description}.\nACCESSION   {name}\nVERSION     {name}")
    }

    /// Writes one of the sample's records, whose letters are `circle`, rotated by `turn` if there is one.
    ///
    /// # Panics
    ///
    /// If the record is another sample's.
    pub fn write(
        &self,
        out: &mut impl Write,
        record: Record,
        circle: Option<&Circle>,
        turn: Option<Turn>,
    ) -> io::Result<()> {
        let letters = circle.map_or(Vec::new(), |circle| circle.turned(turn.unwrap_or(Turn::NONE)));
        self.write_letters(out, record, &letters, turn)
    }

    /// As [`write`](Self::write), with letters that are rotated already.
    pub(crate) fn write_letters(
        &self,
        out: &mut impl Write,
        record: Record,
        letters: &[u8],
        turn: Option<Turn>,
    ) -> io::Result<()> {
        let first = self.sample.archive.record_range(self.sample.index).start;
        let annotation = &self.annotations[record.index() - first];
        let place =
            format!("{}: record {}", self.sample.name(), String::from_utf8_lossy(record.name()));
        annotation.warn(&place, &self.observer);
        let len = letters.len() as u64;
        let mut text = Vec::new();
        self.write_head(&mut text, record, annotation, len, turn)?;
        writeln!(text, "{:MARGIN$}Location/Qualifiers", "FEATURES")?;
        let turn = turn.unwrap_or(Turn::NONE);
        let mut trimmed_off = Vec::new();
        for feature in &annotation.features {
            let Some(location) = feature.location.turned(turn, len) else {
                trimmed_off.push(feature.name());
                continue;
            };
            write_feature(&mut text, feature, &location.text(len, feature.is_bond), turn, len)?;
        }
        first_of(trimmed_off).inspect(|names| {
            warning!(
                self.observer,
                Annotation,
                "{place}: {names} went with the overlap that was trimmed off"
            )
        });
        if annotation.is_latin1 {
            text = String::from_utf8_lossy(&text)
                .chars()
                .map(|letter| letter.try_into().unwrap_or(b'?'))
                .collect();
        }
        out.write_all(&text)?;
        writeln!(out, "ORIGIN")?;
        for (position, line) in (1..).step_by(60).zip(letters.chunks(60)) {
            write!(out, "{position:9} ")?;
            out.write_all(&line.chunks(10).collect::<Vec<_>>().join(&b' '))?;
            writeln!(out)?;
        }
        writeln!(out, "//")
    }
}
