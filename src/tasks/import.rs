//! `import`: an archive from the `.R` and `.C` files of RePair or BigRePair.

use std::path::Path;

use super::compress::Destination;
use super::input::Input;
use crate::access::Access;
use crate::error::{Error, Result};
use crate::{Archive, Builder, RepairFormat};

/// Makes an archive of one grammar, which is named as the file of `rules` without its `.R`.
pub fn run(
    [rules, top]: [&Path; 2],
    format: RepairFormat,
    destination: Destination,
    input: &Input,
) -> Result<Archive> {
    let read = |path: &Path| std::fs::read(path).map_err(|error| Error::from(error).in_file(path));
    let content = [read(rules)?, read(top)?];
    let (file, before) = destination.open(input)?;
    let name = rules.file_name().unwrap_or_default().to_string_lossy();
    let name = name.strip_suffix(".R").unwrap_or(&name);
    let mut builder = before.as_ref().map_or(Ok(Builder::new()), Builder::extending)?;
    let named = |error: Error| error.in_file(format!("{} and {}", rules.display(), top.display()));
    builder.add_repair(name, format, &content[0], &content[1]).map_err(named)?;
    let archive = builder.finish().map_err(named)?.made_from(Access::of_all([rules, top]));
    file.map_or(Ok(()), |file| file.write(&archive))?;
    Ok(archive)
}
