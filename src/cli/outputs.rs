//! All that a command writes: its rows or records, and the files beside them.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use super::held::HeldRows;
use super::identity;
use super::output::{ClosedPipe, Output, OutputWriter};
use super::progress::Progress;
use crate::Record;
use crate::files::Input;
use crate::files::names::is_stdin;
use crate::formats::table::{Cell, RowFormat};

/// A further output, by the flag that asks for it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SideFile {
    Consensus,
    Plot,
    Report,
    Representatives,
    Sequences,
}

/// Each side output that a command has, with its flag's value.
pub type SidePaths<'a> = &'a [(SideFile, &'a Option<PathBuf>)];

/// A command's main and side outputs. If the reader of one goes away, the others are still written whole. No
/// file appears unless all could be written.
pub struct Outputs {
    main: Output,
    sides: Vec<(SideFile, Output)>,
    format: RowFormat,
    /// The header, which waits for the first row so that an early error leaves no output.
    header: Vec<u8>,
    held: Option<HeldRows>,
    is_on_terminal: bool,
    /// Whether the command goes on when nobody reads, since its exit status is the answer.
    pub reads_all: bool,
}

impl Outputs {
    /// Creates the outputs. `main` is standard output by default. The `inputs` must exist, and are never
    /// replaced. The returned `Input` skips the outputs when it reads a directory.
    pub fn open(
        input: Input,
        main: Option<&Path>,
        sides: SidePaths,
        force: bool,
        inputs: &[&Path],
    ) -> Result<(Self, Input)> {
        Input::check(inputs)?;
        let mut paths: Vec<PathBuf> = main.into_iter().map(Into::into).collect();
        let mut files = Vec::new();
        for (side, path) in sides.iter().filter_map(|(side, path)| Some((*side, path.as_ref()?))) {
            if paths.iter().any(|other| identity::resolved(other) == identity::resolved(path)) {
                bail!(
                    "{} and another output name the same file",
                    format!("--{side:?}").to_lowercase()
                );
            }
            if main.is_none() && identity::receives_stdout(path) {
                bail!("{}: the rows on standard output go to the same file", path.display());
            }
            paths.push(path.clone());
            files.push((side, Output::apart_from(path, force, inputs)?));
        }
        let main = main.unwrap_or(Path::new("-"));
        let outputs = Self {
            main: Output::apart_from(main, force, inputs)?,
            sides: files,
            format: RowFormat::text(""),
            header: Vec::new(),
            held: None,
            is_on_terminal: is_stdin(main) && io::stdout().is_terminal(),
            reads_all: false,
        };
        Ok((outputs, Input { outputs: paths, ..input }))
    }

    /// Makes the main output a table.
    pub fn begin(&mut self, format: RowFormat) {
        self.header = format.header();
        self.format = format;
    }

    /// Says that the next rows begin with this record's name. They are held until all records are known.
    pub fn begin_record(&mut self, record: Record) {
        self.held.get_or_insert_with(HeldRows::new).begin_record(record);
    }

    pub fn has(&self, side: SideFile) -> bool {
        self.sides.iter().any(|(kind, _)| *kind == side)
    }

    pub fn has_open_side(&self) -> bool {
        self.sides.iter().any(|(_, file)| !file.is_closed())
    }

    /// Writes to the main output. Ends the command once no output has a reader.
    pub fn print(&mut self, work: impl FnOnce(&mut OutputWriter) -> Result<()>) -> Result<()> {
        if let Some(held) = &mut self.held {
            return held.output.with(work);
        }
        self.main.unless_closed(|out| {
            out.write_all(&std::mem::take(&mut self.header))?;
            match self.is_on_terminal {
                true => Progress::hidden(|| work(out).and_then(|()| Ok(out.flush()?))),
                false => work(out),
            }
        })?;
        if self.main.is_closed() && !self.has_open_side() && !self.reads_all {
            bail!(ClosedPipe);
        }
        Ok(())
    }

    pub fn row<'a>(&mut self, cells: impl IntoIterator<Item = Cell<'a>>) -> Result<()> {
        let format = self.format;
        self.print(|out| Ok(format.row(out, cells)?))
    }

    /// Writes to a side output, if it was asked for.
    pub fn side(
        &mut self,
        side: SideFile,
        work: impl FnOnce(&mut OutputWriter) -> Result<()>,
    ) -> Result<()> {
        let found = self.sides.iter_mut().find(|(kind, _)| *kind == side);
        found.map_or(Ok(()), |(_, file)| file.unless_closed(work))
    }

    pub fn finish(mut self) -> Result<()> {
        self.main.unless_closed(|out| Ok(out.write_all(&self.header)?))?;
        if let Some(held) = self.held {
            self.main.unless_closed(|out| Ok(held.write(out)?))?;
        }
        Output::finish(self.sides.into_iter().map(|(_, file)| file).chain([self.main]))
    }
}
