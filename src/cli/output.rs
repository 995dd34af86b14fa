//! Where results go: standard output, or a file that appears whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail};

use crate::cli::{identity, signals};
use crate::files::StagedFile;
use crate::formats::packing::Packing;

/// The bytes of the output buffer: as many as a pipe holds.
const BUFFER: usize = 1 << 16;

/// Whoever read the output has stopped, which is no error.
#[derive(Debug, thiserror::Error)]
#[error("the output pipe is closed")]
pub struct ClosedPipe;

enum Sink {
    /// Standard output, a device or a pipe.
    Stream(Box<dyn Write + Send>),
    Staged(StagedFile),
    Memory(Vec<u8>),
}

/// A sink that remembers a failed write, so that the error can name the output rather than the
/// input that was being read.
pub struct Watched {
    sink: Sink,
    packing: Option<Packing>,
    has_begun: bool,
    failure: Option<io::Error>,
}

impl Watched {
    fn watch<T>(&mut self, action: impl FnOnce(&mut dyn Write) -> io::Result<T>) -> io::Result<T> {
        let result = match &mut self.sink {
            Sink::Stream(stream) => action(stream),
            Sink::Staged(file) => action(file),
            Sink::Memory(bytes) => action(bytes),
        };
        result.map_err(|error| match error.kind() {
            io::ErrorKind::Interrupted => error,
            _ => self.failure.insert(error).kind().into(),
        })
    }

    fn finish_packing(&mut self) -> io::Result<()> {
        self.packing.take().map_or(Ok(()), |packing| self.watch(|sink| packing.finish(sink)))
    }
}

impl Write for Watched {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // A sample that was stored still compressed is not compressed again.
        let is_first = !std::mem::replace(&mut self.has_begun, true);
        let packing = self.packing.take();
        let Some(mut packing) =
            packing.filter(|packing| !(is_first && packing.is_needless_for(bytes)))
        else {
            return self.watch(|sink| sink.write(bytes));
        };
        let written = self.watch(|sink| packing.write(bytes, sink));
        self.packing = Some(packing);
        written.map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.watch(|sink| sink.flush())
    }
}

pub struct Output {
    name: String,
    writer: BufWriter<Watched>,
    /// Whether the output's reader has gone.
    closed: bool,
}

impl Output {
    fn new(name: String, sink: Sink) -> Self {
        let writer = BufWriter::with_capacity(
            BUFFER,
            Watched { sink, packing: None, has_begun: false, failure: None },
        );
        Self { name, writer, closed: false }
    }

    pub fn stdout() -> Self {
        // Rust's own standard output searches everything written for a line end.
        #[cfg(unix)]
        if let Ok(copy) = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned() {
            return Self::new("standard output".into(), Sink::Stream(Box::new(File::from(copy))));
        }
        Self::new("standard output".into(), Sink::Stream(Box::new(io::stdout())))
    }

    /// An output that only keeps its bytes, for [`take_written`](Self::take_written).
    pub fn memory() -> Self {
        Self::new("memory".into(), Sink::Memory(Vec::new()))
    }

    /// The bytes that an output in memory has got since the last call.
    pub fn take_written(&mut self) -> Vec<u8> {
        // Writing to memory cannot fail.
        _ = self.writer.flush();
        match &mut self.writer.get_mut().sink {
            Sink::Memory(bytes) => std::mem::take(bytes),
            _ => Vec::new(),
        }
    }

    /// Fails at once if the file exists and is not to be replaced. `-` is standard output.
    pub fn create(path: &Path, replace: bool) -> Result<Self> {
        Self::made_from(path, replace, &[] as &[&Path])
    }

    fn made_from(path: &Path, replace: bool, inputs: &[impl AsRef<Path>]) -> Result<Self> {
        let name = path.display().to_string();
        if name == "-" {
            return Ok(Self::stdout());
        }
        if let Some(stream) = identity::open_stream(path) {
            return Ok(Self::new(name, Sink::Stream(Box::new(stream))));
        }
        let sink = match fs::metadata(path) {
            Ok(found) if found.is_dir() => bail!("{name}: is a directory"),
            Ok(found) if !found.is_file() => Sink::Stream(Box::new(
                File::options().write(true).open(path).context(name.clone())?,
            )),
            _ if !replace && path.symlink_metadata().is_ok() => {
                return Err(crate::Error::Exists).context(name);
            }
            _ => {
                signals::watch();
                Sink::Staged(StagedFile::made_from(path, replace, inputs)?)
            }
        };
        Ok(Self::new(name, sink))
    }

    /// Creates an output that is none of its `inputs`, and no easier to read than they are. It is compressed
    /// if its name ends in `.gz` or the like.
    pub fn apart_from(path: &Path, replace: bool, inputs: &[impl AsRef<Path>]) -> Result<Self> {
        Self::check_apart(path, inputs)?;
        let mut output = Self::made_from(path, replace, inputs)?;
        output.writer.get_mut().packing = Packing::for_name(path)?;
        Ok(output)
    }

    /// Refuses an output that would replace one of `inputs`.
    pub fn check_apart(path: &Path, inputs: &[impl AsRef<Path>]) -> Result<()> {
        if let Ok(real) = fs::canonicalize(path)
            && real.is_file()
            && inputs.iter().any(|input| fs::canonicalize(input).is_ok_and(|input| input == real))
        {
            bail!("{}: is an input too, and would be lost", path.display());
        }
        Ok(())
    }

    /// Runs `work`, and blames the output if writing is what failed.
    pub fn with<T>(&mut self, work: impl FnOnce(&mut OutputWriter) -> Result<T>) -> Result<T> {
        let result = work(&mut self.writer);
        match self.writer.get_mut().failure.take() {
            Some(failure) if failure.kind() == io::ErrorKind::BrokenPipe => Err(ClosedPipe.into()),
            Some(failure) => Err(anyhow!("{}: {failure}", self.name)),
            None => result,
        }
    }

    /// Runs `work` on one of a command's several outputs. Once the reader has gone, `work` is cut short or
    /// skipped with no error, so that the other outputs are still written whole.
    pub fn unless_closed(
        &mut self,
        work: impl FnOnce(&mut OutputWriter) -> Result<()>,
    ) -> Result<()> {
        if self.closed {
            return Ok(());
        }
        match self.with(work) {
            Err(error) if error.is::<ClosedPipe>() => self.closed = true,
            result => result?,
        }
        Ok(())
    }

    /// Whether `unless_closed` found that the output's reader has gone.
    pub fn is_closed(&self) -> bool {
        self.closed
    }

    /// Whether the output is a regular file, and not a stream.
    pub fn is_file(&self) -> bool {
        matches!(self.writer.get_ref().sink, Sink::Staged(_))
    }

    /// Flushes the outputs. No file appears unless all outputs could be written.
    pub fn finish(outputs: impl IntoIterator<Item = Self>) -> Result<()> {
        let mut files = Vec::new();
        for mut output in outputs {
            output.unless_closed(|out| {
                Ok(out.flush().and_then(|()| out.get_mut().finish_packing())?)
            })?;
            if let Sink::Staged(file) = output.writer.into_parts().0.sink {
                files.push(file);
            }
        }
        Ok(StagedFile::commit(files)?)
    }

    /// Runs `work` and finishes.
    pub fn write(mut self, work: impl FnOnce(&mut OutputWriter) -> Result<()>) -> Result<()> {
        self.with(work)?;
        Self::finish([self])
    }
}

pub type OutputWriter = BufWriter<Watched>;
