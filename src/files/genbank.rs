//! Writes a turned record as GenBank, with its features turned too.

use std::io::{self, Write};

use crate::error::Result;
use crate::files::features::{Annotation, Feature, Location, Qualifier, annotations};
use crate::{Alphabet, Circle, CircularText, Format, Record, Sample, Turn};

/// Where a feature's location and qualifiers begin, and how long their lines are.
const MARGIN: usize = 21;
const ROOM: usize = 58;

/// What a sample's file says of its records, ready to be written with them.
pub struct GenBank<'a> {
    sample: Sample<'a>,
    annotations: Vec<Annotation>,
}

/// Writes a text after `lead`, in lines that break after `separator`, or with none anywhere.
fn wrapped(
    out: &mut impl Write,
    mut lead: String,
    text: &str,
    separator: Option<char>,
) -> io::Result<()> {
    let mut line = String::new();
    for word in text.split_inclusive(|letter| separator.is_none_or(|separator| separator == letter))
    {
        // A reader would take a line that begins with `/` for a qualifier.
        if !line.is_empty()
            && line.len() + word.trim_end().len() > ROOM
            && !word.starts_with(['/', '"'])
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
    text.replace(char::is_control, " ")
}

/// Turns what a qualifier says of positions, as in `(pos:213..215,aa:Sec)`.
fn turned_value(
    key: &str,
    value: &str,
    turned: impl Fn(Location) -> Option<String>,
) -> Option<String> {
    let place = match key {
        "transl_except" | "anticodon" => value.split_once("pos:")?.1.split_once(",aa:")?.0,
        "rpt_unit_range" | "tag_peptide" => value,
        _ => return None,
    };
    Some(value.replacen(place, &turned(Location::parse(place)?)?, 1))
}

fn write_feature(out: &mut impl Write, feature: &Feature, turn: Turn, len: u64) -> io::Result<()> {
    // A record that was trimmed has lost the features of its overlap.
    let turned = |location: Location| Some(location.turned(turn, len)?.text(len));
    let Some(location) = turned(feature.location.clone()) else { return Ok(()) };
    let kind: String = feature.kind.replace(char::is_whitespace, "_").chars().take(15).collect();
    wrapped(out, format!("     {kind}"), &location, Some(','))?;
    for Qualifier { key, value, is_quoted } in &feature.qualifiers {
        let value = value
            .as_ref()
            .map(|value| turned_value(key, value, turned).unwrap_or_else(|| one_line(value)));
        let key = one_line(key).replace([' ', '='], "_");
        let text = match value {
            Some(value) if *is_quoted => format!("/{key}=\"{}\"", value.replace('"', "\"\"")),
            Some(value) => format!("/{key}={value}"),
            None => format!("/{key}"),
        };
        wrapped(out, String::new(), &text, (key != "translation").then_some(' '))?;
    }
    Ok(())
}

impl<'a> GenBank<'a> {
    /// Reads the features of a GenBank, EMBL, SnapGene or GFF3 sample. Any other has none.
    ///
    /// # Errors
    ///
    /// If its archive is damaged, or its features are malformed.
    pub fn new(sample: Sample<'a>) -> Result<Self> {
        let annotations = annotations(sample)?;
        Ok(Self { sample, annotations })
    }

    fn annotation(&self, record: Record) -> &Annotation {
        &self.annotations
            [record.index() - self.sample.archive.record_range(self.sample.index).start]
    }

    /// Whether a record's first line or an assembler's mark calls it linear, and does not merely
    /// leave that open. The record must be one of the sample's.
    pub fn says_linear(&self, record: Record) -> bool {
        self.annotation(record).is_linear
            || crate::archive::topology::marked_topology(record.header()) == Some(false)
    }

    fn write_head(
        &self,
        out: &mut impl Write,
        record: Record,
        annotation: &Annotation,
        len: u64,
        is_circular: bool,
    ) -> io::Result<()> {
        let name = one_line(&String::from_utf8_lossy(record.name())).replace(' ', "_");
        let locus =
            Some(String::from_utf8_lossy(&annotation.locus)).filter(|locus| !locus.is_empty());
        let locus = locus.unwrap_or(if name.is_empty() { "." } else { &name }.into());
        let is_genbank = self.sample.format() == Format::GenBank;
        let said: Vec<_> =
            annotation.first_line.split_whitespace().skip(2).filter(|_| is_genbank).collect();
        let is_molecule = |word: &&&str| word.ends_with("NA") && word.len() <= 9 && **word != "UNA";
        let (unit, molecule) = match self.sample.alphabet() {
            Alphabet::Nucleotide => ("bp", *said.iter().find(is_molecule).unwrap_or(&"DNA")),
            _ => ("aa", ""),
        };
        let molecule =
            if molecule.contains('-') { molecule.into() } else { format!("   {molecule}") };
        let (division, date) = match said[..] {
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
            return annotation.head.iter().try_for_each(|line| writeln!(out, "{line}"));
        }
        let header =
            one_line(&String::from_utf8_lossy(record.header())).replace("[topology=circular]", "");
        let description = header.trim().split_once(' ').map_or("", |(_, rest)| rest.trim());
        writeln!(out, "DEFINITION  {description}.\nACCESSION   {name}\nVERSION     {name}")
    }

    /// Writes one of the sample's records, whose letters are `circle`, after a turn. One with no turn
    /// is written as it is.
    ///
    /// # Errors
    ///
    /// Those of `out`.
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
        let annotation = self.annotation(record);
        if annotation.unread > 0 {
            let name = String::from_utf8_lossy(record.name());
            log::warn!(
                "{name}: features whose location cannot be read are left out: {}",
                annotation.unread
            );
        }
        let letters = circle.map_or(Vec::new(), |circle| circle.turned(turn.unwrap_or(Turn::NONE)));
        let len = letters.len() as u64;
        self.write_head(
            out,
            record,
            annotation,
            len,
            turn.is_some() || CircularText::Tagged.applies_to(record),
        )?;
        writeln!(out, "{:MARGIN$}Location/Qualifiers", "FEATURES")?;
        for feature in &annotation.features {
            write_feature(out, feature, turn.unwrap_or(Turn::NONE), len)?;
        }
        writeln!(out, "ORIGIN")?;
        for (position, line) in (1..).step_by(60).zip(letters.chunks(60)) {
            write!(out, "{position:9} ")?;
            out.write_all(&line.chunks(10).collect::<Vec<_>>().join(&b' '))?;
            writeln!(out)?;
        }
        writeln!(out, "//")
    }
}
