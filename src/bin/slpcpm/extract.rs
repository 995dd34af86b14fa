//! `slpcpm extract`.

use std::ffi::OsString;
use std::io::Write;
use std::ops::Range;
use std::path::PathBuf;

use ahash::AHashMap;
use anyhow::{Context, Result, bail};
use slpcpm::Record;

use crate::output::{Output, Wrapped};
use crate::{input, warn};

#[derive(clap::Args)]
pub struct Args {
    /// The archive
    #[arg(value_name = "FILE.slp")]
    archive: PathBuf,
    /// Regions as for samtools faidx: from 1, with both ends included
    #[arg(required = true, value_name = "NAME[:FROM-TO]")]
    regions: Vec<OsString>,
    /// Look for the names in this sample only
    #[arg(long, value_name = "NAME")]
    sample: Option<String>,
}

/// An archive's records by name.
pub struct Records<'a>(AHashMap<&'a [u8], Vec<Record<'a>>>);

impl<'a> Records<'a> {
    pub fn new(records: impl Iterator<Item = Record<'a>>) -> Self {
        let mut by_name = AHashMap::<_, Vec<_>>::new();
        records.for_each(|record| by_name.entry(record.name()).or_default().push(record));
        Self(by_name)
    }

    pub fn get(&self, name: &[u8]) -> Result<Record<'a>> {
        let shown = String::from_utf8_lossy(name);
        match self.0.get(name).map_or(&[][..], Vec::as_slice) {
            [] => bail!("no record is named {shown}"),
            [only] => Ok(*only),
            [first, rest @ ..] => {
                match rest.iter().find(|other| other.sample().name() != first.sample().name()) {
                    Some(other) => bail!(
                        "the name {shown} is ambiguous: samples {} and {} both have it; choose with --sample",
                        first.sample().name(),
                        other.sample().name()
                    ),
                    None => bail!(
                        "the name {shown} is ambiguous: {} records of {} have it",
                        rest.len() + 1,
                        first.sample().name()
                    ),
                }
            }
        }
    }

    /// A name may hold colons itself, and braces then set it apart, as in `{HLA:01}:5-9`.
    fn region(&self, region: &[u8]) -> Result<(Record<'a>, Range<u64>)> {
        let split = region
            .iter()
            .rposition(|&byte| byte == b':')
            .map(|at| (&region[..at], &region[at + 1..]));
        let (name, span) = match (region, split) {
            (_, Some((name, span)))
                if self.0.contains_key(region)
                    && self.0.contains_key(name)
                    && parse_span(span).is_some() =>
            {
                bail!(
                    "the region is ambiguous, being also a record's name; write the name in braces"
                );
            }
            _ if self.0.contains_key(region) => (region, &[][..]),
            ([b'{', name @ .., b'}'], _) => (name, &[][..]),
            (_, Some(([b'{', name @ .., b'}'], span))) => (name, span),
            (_, Some(split)) => split,
            (_, None) => (region, &[][..]),
        };
        let record = self.get(name)?;
        let Some(span) = parse_span(span) else {
            bail!("cannot read the range; write NAME:FROM-TO with 1 <= FROM <= TO");
        };
        if span.start >= record.len() && span != (0..u64::MAX)
            || (record.len() + 1..u64::MAX).contains(&span.end)
        {
            warn(format_args!(
                "{} passes the record's end at {}",
                String::from_utf8_lossy(region),
                record.len()
            ));
        }
        Ok((record, span.start.min(record.len())..span.end.min(record.len())))
    }
}

fn parse_span(span: &[u8]) -> Option<Range<u64>> {
    let span = str::from_utf8(span).ok()?.replace(',', "");
    let (from, to) = span.split_once('-').unwrap_or((&span, ""));
    let number = |digits: &str, absent: u64| {
        if digits.is_empty() { Some(absent) } else { digits.parse().ok() }
    };
    Some(number(from, 1)?.checked_sub(1)?..number(to, u64::MAX)?).filter(|span| !span.is_empty())
}

pub fn run(args: &Args) -> Result<()> {
    let (archive, label) = (input::archive_or_grammar(&args.archive)?, input::label(&args.archive));
    let samples = input::samples(&archive, &args.archive, args.sample.as_deref())?;
    let records = Records::new(samples.iter().flat_map(|sample| sample.records()));
    let resolve = |region: &OsString| {
        records
            .region(region.as_encoded_bytes())
            .with_context(|| format!("{label}: {}", region.display()))
    };
    let resolved = args.regions.iter().map(resolve).collect::<Result<Vec<_>>>()?;
    Output::stdout().write(|out| {
        for (region, (record, range)) in args.regions.iter().zip(resolved) {
            out.write_all(&[b">", region.as_encoded_bytes(), b"\n"].concat())?;
            let mut lines = Wrapped::new(&mut *out);
            record.extract_to(range, &mut lines).context(label.clone())?;
            lines.finish()?;
        }
        Ok(())
    })
}
