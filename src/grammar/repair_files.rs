//! The `.R` and `.C` files of Navarro's RePair and of BigRePair.

use std::io::Write;

use super::draft::Draft;
use super::{Grammar, Id, Rule};
use crate::error::{Error, Result, refuse};

/// Which program's `.R` and `.C` files are meant. Their sizes cannot always tell them apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RepairFormat {
    /// Navarro's RePair: the alphabet's size, a map from terminals to letters, then pairs.
    Navarro,
    /// BigRePair: the alphabet's size, which is 256, then pairs.
    BigRepair,
}

/// Reads a grammar of one record.
pub(crate) fn parse(format: RepairFormat, rules: &[u8], top: &[u8]) -> Result<Grammar> {
    let Some((size, rest)) = rules.split_first_chunk() else {
        refuse!(Malformed, "the .R file is too short to hold an alphabet size");
    };
    let size = u32::from_le_bytes(*size) as usize;
    let (mut ids, pairs): (Vec<Id>, _) = match format {
        RepairFormat::BigRepair if size == 256 => ((0..256).collect(), rest),
        RepairFormat::BigRepair => {
            refuse!(
                Malformed,
                "the .R file's alphabet has {size} letters, and BigRePair's has 256; is it Navarro's?"
            );
        }
        RepairFormat::Navarro if size > 256.min(rest.len()) => {
            refuse!(Malformed, "the .R file's alphabet of {size} letters exceeds 256 or the file");
        }
        RepairFormat::Navarro => {
            let (map, pairs) = rest.split_at(size);
            if (1..size).any(|at| map[..at].contains(&map[at])) {
                refuse!(Malformed, "the .R file's alphabet repeats a letter; is it BigRePair's?");
            }
            (map.iter().map(|&letter| letter.into()).collect(), pairs)
        }
    };
    if !pairs.len().is_multiple_of(8) {
        refuse!(Malformed, "the .R file ends in the middle of a pair");
    }
    if !top.len().is_multiple_of(4) {
        refuse!(Malformed, "the .C file ends in the middle of a symbol");
    }
    let resolve = |ids: &[Id], bytes: &[u8; 4], file: &str| {
        let number = u32::from_le_bytes(*bytes);
        let known = ids.len();
        let cause =
            || format!("the {file} file uses symbol {number} where only {known} are defined");
        ids.get(number as usize).copied().ok_or_else(|| Error::Malformed(cause()))
    };
    let mut draft = Draft::default();
    for [left, right] in pairs.as_chunks().0.as_chunks().0 {
        ids.push(draft.pair(resolve(&ids, left, ".R")?, resolve(&ids, right, ".R")?)?);
    }
    let top = top.as_chunks().0.iter().map(|bytes| resolve(&ids, bytes, ".C"));
    draft.finish_one(top.collect::<Result<_>>()?)
}

/// Writes `top` and all of `draft`, whose only leaves are its 256 letters.
pub(crate) fn write(
    format: RepairFormat,
    draft: &Draft,
    top: &[Id],
    rules_out: &mut impl Write,
    top_out: &mut impl Write,
) -> Result<()> {
    let rules = &draft.symbols[256..];
    let mut used = [format == RepairFormat::BigRepair; 256];
    for id in rules.iter().flat_map(|rule| rule.children()).chain(top.iter().copied()) {
        if let Some(used) = used.get_mut(id as usize) {
            *used = true;
        }
    }
    let alphabet: Vec<u8> = (0..=u8::MAX).filter(|&letter| used[usize::from(letter)]).collect();
    rules_out.write_all(&(alphabet.len() as u32).to_le_bytes())?;
    if format == RepairFormat::Navarro {
        rules_out.write_all(&alphabet)?;
    }
    let rank = |letter: u8| alphabet.partition_point(|&other| other < letter) as u32;
    let mut numbers: Vec<u32> = (0..=u8::MAX).map(rank).collect();
    let mut next = alphabet.len() as u32;
    let mut pair = |left: u32, right: u32| -> Result<u32> {
        if next >= i32::MAX as u32 {
            refuse!(Limit, "the .R format holds fewer than 2^31 symbols");
        }
        rules_out.write_all([left.to_le_bytes(), right.to_le_bytes()].as_flattened())?;
        next += 1;
        Ok(next - 1)
    };
    for symbol in rules {
        numbers.push(match symbol.rule() {
            Rule::Leaf { .. } => unreachable!("leaves were spelt out"),
            Rule::Pair(left, right) => pair(numbers[left as usize], numbers[right as usize])?,
            Rule::Run(base) => {
                let count = symbol.len / draft.len(base);
                let base = numbers[base as usize];
                (0..count.ilog2()).rev().try_fold(base, |power, bit| {
                    let doubled = pair(power, power)?;
                    if count >> bit & 1 == 1 { pair(doubled, base) } else { Ok(doubled) }
                })?
            }
        });
    }
    Ok(top.iter().try_for_each(|&id| top_out.write_all(&numbers[id as usize].to_le_bytes()))?)
}
