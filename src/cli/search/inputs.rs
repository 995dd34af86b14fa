//! Loads the patterns and texts of a search.

use std::collections::HashSet;
use std::path::Path;

use anyhow::{Result, bail};

use super::advice;
use super::args::Args;
use super::patterns::Patterns;
use crate::files::names;
use crate::{Alphabet, Archive, Record, Sample};

/// A text, and the path that it came from.
pub type Text<'a> = (&'a Path, Archive);

pub fn samples<'a>(texts: &'a [Text]) -> impl Iterator<Item = Sample<'a>> {
    texts.iter().flat_map(|(_, archive)| archive.samples())
}

pub fn records<'a>(texts: &'a [Text]) -> impl Iterator<Item = Record<'a>> {
    texts.iter().flat_map(|(_, archive)| archive.records())
}

pub fn has_nucleotides(texts: &[Text]) -> bool {
    samples(texts).any(|sample| sample.alphabet() == Alphabet::Nucleotide)
}

pub fn load(args: &Args) -> Result<(Patterns, Vec<Text<'_>>)> {
    if args.inputs().into_iter().filter(|path| names::is_stdin(path)).count() > 1 {
        bail!("standard input can be read only once");
    }
    let (mut patterns, paths) = match (&args.pattern_list, &args.files[..]) {
        (Some(list), all) => (Patterns::listed(args, list)?, all),
        (None, all) if !args.pattern.is_empty() => (Patterns::typed(&args.pattern)?, all),
        (None, [only]) => bail!(
            "only {} is given; a search needs PATTERN TEXT, or -p STRING TEXT",
            names::label(only)
        ),
        (None, all) => (Patterns::read(args, &all[0])?, &all[1..]),
    };
    let mut texts = Vec::new();
    for (path, name) in paths.iter().zip(names::sample_names(paths, &HashSet::new())) {
        let archive = args.reading.input().open_as(path, &name)?;
        let is_chosen = |sample: &Sample| {
            args.sample.is_empty() || args.sample.iter().any(|name| name == sample.name())
        };
        args.reading.input().vet(archive.samples().filter(is_chosen), path)?;
        texts.push((path.as_path(), archive));
    }
    for name in &args.sample {
        if !samples(&texts).any(|sample| sample.name() == name) {
            let files: Vec<_> = paths.iter().map(|path| names::label(path)).collect();
            bail!("{}: no sample is named {name}; `slpcpm info` lists them", files.join(", "));
        }
    }
    if has_nucleotides(&texts) {
        patterns.drop_layout()?;
    }
    advice::give(args, &patterns, &texts);
    Ok((patterns, texts))
}
