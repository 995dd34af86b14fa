//! How many edits are allowed: a number, or a share of a length.

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, Result};

/// The largest number of edits that anything accepts.
pub(crate) const MAX_EDITS: u32 = 100_000;

/// A percentage is held exactly, with this many decimals. A float would round 29% of 100 to 28.
const DECIMALS: usize = 9;
const ONE_PERCENT: u64 = 10u64.pow(DECIMALS as u32);

/// The most edits that are allowed: a number, or a percentage of each pattern's length.
///
/// ```
/// use slpcpm::Threshold;
///
/// assert_eq!(Threshold::from(20).edits_for(999), 20);
/// assert_eq!("2%".parse::<Threshold>()?.edits_for(999), 19);
/// # Ok::<(), slpcpm::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Threshold(Allowance);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Allowance {
    Edits(u32),
    /// A share of the length, in billionths of one percent.
    Share(u64),
}

impl Threshold {
    /// A whole percentage of each pattern's length.
    pub const fn percent(percent: u8) -> Self {
        Self(Allowance::Share(percent as u64 * ONE_PERCENT))
    }

    /// The threshold as a percentage of any length. `None` for a number of edits other than 0.
    pub(crate) fn as_percentage(self) -> Option<f64> {
        match self.0 {
            Allowance::Edits(k) => (k == 0).then_some(0.0),
            Allowance::Share(share) => Some(share as f64 / ONE_PERCENT as f64),
        }
    }

    /// The edits that a pattern of `len` letters is allowed. A percentage is rounded down.
    pub fn edits_for(self, len: u64) -> u64 {
        match self.0 {
            Allowance::Edits(k) => k.into(),
            Allowance::Share(share) => {
                (u128::from(len) * u128::from(share) / u128::from(100 * ONE_PERCENT)) as u64
            }
        }
    }

    /// The edits that a pattern of `len` letters is allowed, or an error if they are past [`MAX_EDITS`].
    pub(crate) fn checked_for(self, len: u64) -> Result<u64> {
        let k = self.edits_for(len);
        if k <= MAX_EDITS.into() {
            return Ok(k);
        }
        let origin = match self.0 {
            Allowance::Edits(_) => String::new(),
            Allowance::Share(_) => format!(" ({self} of {len} letters)"),
        };
        Err(Error::Limit(format!("k = {k}{origin} is past the limit of {MAX_EDITS} edits")))
    }
}

/// No edits.
impl Default for Threshold {
    fn default() -> Self {
        0.into()
    }
}

impl From<u32> for Threshold {
    fn from(edits: u32) -> Self {
        Self(Allowance::Edits(edits))
    }
}

/// Parses a percentage of at most 100, without its `%`, into billionths of one percent.
fn parse_share(number: &str) -> Option<u64> {
    let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
    let fraction = fraction.trim_end_matches('0');
    let is_number = number.bytes().any(|byte| byte.is_ascii_digit())
        && whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit());
    let share = format!("{whole}{fraction:0<DECIMALS$}").parse().ok()?;
    (is_number && fraction.len() <= DECIMALS && share <= 100 * ONE_PERCENT).then_some(share)
}

impl FromStr for Threshold {
    type Err = Error;

    /// Reads `20`, `2%` or `0.5%`.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] for any other text, and [`Error::Limit`] for a number past
    /// [`Searcher::MAX_EDITS`](crate::Searcher::MAX_EDITS).
    fn from_str(text: &str) -> Result<Self> {
        let kind = match text.strip_suffix('%') {
            Some(number) => parse_share(number).map(Allowance::Share),
            None => text.parse().ok().map(Allowance::Edits),
        };
        let threshold = kind.map(Self).ok_or_else(|| {
            Error::Invalid(format!(
                "k is a whole number of edits up to {MAX_EDITS}, or a percentage up to 100 such as 2% or 0.5%, not `{text}`"
            ))
        })?;
        threshold.checked_for(0)?;
        Ok(threshold)
    }
}

impl fmt::Display for Threshold {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Allowance::Edits(k) => write!(f, "{k}"),
            Allowance::Share(share) => {
                let number = format!("{}.{:0DECIMALS$}", share / ONE_PERCENT, share % ONE_PERCENT);
                write!(f, "{}%", number.trim_end_matches('0').trim_end_matches('.'))
            }
        }
    }
}
