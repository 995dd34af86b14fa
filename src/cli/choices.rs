//! The library's options, as the command line names them.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use crate::formats::paf::CigarStyle;
use crate::{Algorithm, Alphabet, Backend, CircularText, RepairFormat, ScreenBy, Strands};

/// Each value with its names and its help. Names after the first are aliases.
type Choices<T> = &'static [(T, &'static str, &'static str)];

pub fn of<T: Copy + Send + Sync>(choices: Choices<T>) -> impl TypedValueParser<Value = T> {
    let listed = choices.iter().map(|&(_, names, help)| {
        let mut names = names.split(' ');
        PossibleValue::new(names.next().unwrap_or_default()).aliases(names).help(help)
    });
    PossibleValuesParser::new(listed).map(|typed| {
        let is_typed =
            |(_, names, _): &&(T, &str, &str)| names.split(' ').any(|name| name == typed);
        choices.iter().find(is_typed).expect("clap has checked it").0
    })
}

pub const STRANDS: Choices<Strands> = &[
    (Strands::Both, "both", "The pattern and its reverse complement"),
    (Strands::Forward, "forward", "The pattern"),
    (Strands::Reverse, "reverse", "The pattern's reverse complement"),
];

pub const CIRCULAR_TEXT: Choices<CircularText> = &[
    (CircularText::None, "none", "No record"),
    (
        CircularText::Tagged,
        "tagged",
        "Records that their file or an assembler's mark calls circular",
    ),
    (CircularText::All, "all", "Every record"),
];

pub const BACKENDS: Choices<Backend> = &[
    (Backend::Auto, "auto", "The backend with the lower estimated cost"),
    (Backend::Window, "window", "Expand the pattern and the promising windows"),
    (Backend::Compressed, "compressed", "Expand nothing"),
];

pub const ALGORITHMS: Choices<Algorithm> = &[
    (Algorithm::Adaptive, "adaptive", "Exact seeds, with each periodic stretch solved as a whole"),
    (Algorithm::Locked, "locked", "The published algorithm, with locked fragments; far slower"),
];

pub const ALPHABETS: Choices<Option<Alphabet>> = &[
    (None, "auto", "What the file states; else nucleotide when 90% of its letters are ACGTUN"),
    (Some(Alphabet::Nucleotide), "nucleotide dna rna", "U is T, and both strands are searched"),
    (Some(Alphabet::Other), "protein other text", "Protein or any other letters: one strand"),
];

pub const SCREENED: Choices<ScreenBy> = &[
    (ScreenBy::Sample, "sample", "Each file is one genome, whose records are its contigs"),
    (ScreenBy::Record, "record", "Each record is a genome, named SAMPLE#RECORD"),
];

pub const GRAMMARS: Choices<Option<RepairFormat>> = &[
    (None, "slg", "The text notation"),
    (Some(RepairFormat::Navarro), "navarro", "The .R and .C files of Navarro's RePair"),
    (
        Some(RepairFormat::BigRepair),
        "bigrepair",
        "The .R and .C files of BigRePair, whose terminals are bytes",
    ),
];

pub fn percentage(text: &str) -> Result<f64, &'static str> {
    let number = text.strip_suffix('%').unwrap_or(text).parse().ok();
    number.filter(|number| (0.0..=100.0).contains(number)).ok_or("it is a percentage from 0 to 100")
}

pub fn cigar_style(cigar_m: bool) -> CigarStyle {
    if cigar_m { CigarStyle::Plain } else { CigarStyle::Extended }
}
