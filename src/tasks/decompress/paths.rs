//! The paths at which an archive's samples, directories and links are written.

use std::collections::HashSet;
use std::path::{Component, Path, PathBuf};

use bstr::ByteSlice;

use crate::archive::attributes::{Form, TreeEntry};
use crate::builder::sniff;
use crate::error::{Error, Result};
use crate::formats::packer::Packer;
use crate::tasks::input::names::unpacked_name;
use crate::{Archive, Format, Sample};

/// The most bytes of one component of a path, on the usual file systems.
const LONGEST_NAME: usize = 255;

/// The path that a name stands for, if that lies below a folder.
pub(in crate::tasks) fn relative_path(name: &[u8]) -> Result<PathBuf, &'static str> {
    let mut path = PathBuf::new();
    for component in name.to_path_lossy().components() {
        match component {
            Component::Normal(part) if part.len() > LONGEST_NAME => return Err("is too long"),
            Component::Normal(part) => path.push(part),
            Component::CurDir => {}
            Component::ParentDir => return Err("holds `..`"),
            Component::RootDir | Component::Prefix(_) => return Err("is absolute"),
        }
    }
    let is_file = path.file_name().is_some() && !name.ends_with(b"/") && !name.contains(&0);
    is_file.then_some(path).ok_or("is no file's")
}

fn last_part(path: &[u8]) -> &[u8] {
    path.rsplit_once_str("/").map_or(path, |(_, last)| last)
}

/// Whether a sample's bytes are the content of the packed file that its name stands for.
fn was_unpacked(sample: Sample) -> Result<bool> {
    let Some(named) = Packer::named_by(sample.name().as_ref()) else { return Ok(false) };
    let raw = sample.records().next().filter(|_| sample.format() == Format::Raw);
    match (sample.entry().origin.form, raw) {
        (Form::Unknown, Some(record)) => {
            Ok(sniff::packer(&record.extract(0..record.len().min(sniff::MAGIC_LEN))?)
                != Some(named))
        }
        (form, _) => Ok(matches!(form, Form::Unknown | Form::Unpacked)),
    }
}

pub(super) struct FilePath<'a> {
    pub(super) sample: Sample<'a>,
    pub(super) path: PathBuf,
    /// The sample was unpacked, but keeps its `.gz` or the like because the shorter name is taken, or for a link.
    pub(super) is_packed_again: bool,
}

/// No path is another's, or passes through a file or a link.
pub(super) struct Paths<'a> {
    pub(super) files: Vec<FilePath<'a>>,
    pub(super) entries: Vec<(&'a TreeEntry, PathBuf)>,
}

impl<'a> Paths<'a> {
    /// The paths of some samples and of the directories above them, or of all that the archive holds.
    pub(super) fn new(
        archive: &'a Archive,
        samples: &[Sample<'a>],
        is_whole: bool,
    ) -> Result<Self> {
        let refuse = |name: &[u8], cause| {
            let name = name.to_str_lossy().escape_debug().to_string();
            Error::Invalid(format!("the name of sample {name} {cause}, so nothing was written"))
        };
        let path_of = |name: &[u8]| relative_path(name).map_err(|cause| refuse(name, cause));
        let file = |&sample: &Sample<'a>| {
            Ok(FilePath { sample, path: path_of(sample.path())?, is_packed_again: false })
        };
        let mut files = samples.iter().map(file).collect::<Result<Vec<_>>>()?;
        let above = |path: &Path| Vec::from_iter(path.ancestors().skip(1).map(PathBuf::from));
        let mut taken: HashSet<_> = files.iter().flat_map(|file| above(&file.path)).collect();
        let mut entries = Vec::new();
        for entry in archive.tree_entries() {
            let is_above =
                || entry.target.is_none() && taken.contains(&*entry.path.to_path_lossy());
            if is_whole || is_above() {
                entries.push((entry, path_of(&entry.path)?));
            }
        }
        for (entry, path) in &entries {
            taken.extend(
                above(path).into_iter().chain(entry.target.is_none().then(|| path.clone())),
            );
        }
        let links = entries.iter().filter(|(entry, _)| entry.target.is_some());
        let mut leaves = files
            .iter()
            .map(|file| (file.sample.path(), &file.path))
            .chain(links.map(|(entry, path)| (&entry.path[..], path)));
        if let Some((name, _)) = leaves.find(|&(_, path)| !taken.insert(path.clone())) {
            return Err(refuse(name, "clashes with another's"));
        }

        // A file gets the same name whichever others are written with it.
        let all = archive
            .samples()
            .map(|sample| sample.path())
            .chain(archive.tree_entries().iter().map(|entry| &entry.path[..]));
        for path in all.filter_map(|name| relative_path(name).ok()) {
            taken.extend(path.ancestors().map(PathBuf::from));
        }
        // A link may lead through other links, so only its target's last part tells which files it may mean.
        let targets = archive.tree_entries().iter().filter_map(|entry| entry.target.as_deref());
        let linked: HashSet<_> = targets.map(last_part).collect();
        for file in &mut files {
            if was_unpacked(file.sample)? {
                let shorter = unpacked_name(&file.path);
                let is_name =
                    shorter.file_name().is_some() && shorter.parent() == file.path.parent();
                file.is_packed_again = linked.contains(last_part(file.sample.path()))
                    || !(is_name && taken.insert(shorter.clone()));
                if !file.is_packed_again {
                    file.path = shorter;
                }
            }
        }
        Ok(Self { files, entries })
    }
}
