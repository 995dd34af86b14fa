//! Keeps an output from being easier to read than its inputs.

use std::fs::{File, Metadata, Permissions};
use std::io;
#[cfg(unix)]
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::Path;

/// The rights to read, write and execute, as the three bits that a mode has for each class of users.
type Rights = u32;
const READ: Rights = 4;
const ALL: Rights = 7;

/// The rights that some files all give to users other than their owners. By default nothing is withheld.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Access {
    everyone: Rights,
    /// The rights of one group's members, and that group's id.
    group: (Rights, u32),
}

impl Default for Access {
    fn default() -> Self {
        Self { everyone: ALL, group: (ALL, 0) }
    }
}

impl Access {
    fn for_group(self, id: u32) -> Rights {
        if id == self.group.1 { self.group.0 } else { self.everyone }
    }

    /// The rights that both give.
    pub(crate) fn and(self, other: Self) -> Self {
        let shared = |id| (self.for_group(id) & other.for_group(id), id);
        let group = shared(self.group.1).max(shared(other.group.1));
        Self { everyone: self.everyone & other.everyone, group }
    }

    /// The rights that a file gives to its content, or a directory to what is below it. The mode of a pipe
    /// or a device says nothing about what comes through it.
    pub(crate) fn of(path: &Path) -> Self {
        path.metadata().map_or(Self::default(), |found| Self::with_mode(path, &found).0)
    }

    /// The rights that all the paths give. `-` is standard input.
    pub(crate) fn of_all(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        let of_input =
            |path: &Path| Self::of(if path == "-" { "/dev/stdin".as_ref() } else { path });
        paths.into_iter().map(|path| of_input(path.as_ref())).fold(Self::default(), Self::and)
    }

    /// Whether everyone may read.
    pub(crate) fn is_public(self) -> bool {
        self.everyone & READ != 0
    }

    /// All rights for those who have the `needed` ones, and none for the rest.
    #[cfg(unix)]
    fn all_or_nothing(self, needed: Rights) -> Self {
        let rights = |rights| if rights & needed == needed { ALL } else { 0 };
        Self { everyone: rights(self.everyone), group: (rights(self.group.0), self.group.1) }
    }
}

#[cfg(unix)]
impl Access {
    /// The rights of the file or directory with this metadata, and its mode. Where an ACL gives some member of
    /// the group less than the mode says, the mode has only that. A link, a pipe or a device has neither.
    pub(crate) fn with_mode(path: &Path, found: &Metadata) -> (Self, Option<u32>) {
        const SEARCH: Rights = 1;

        if !found.is_file() && !found.is_dir() {
            return (Self::default(), None);
        }
        let group = (found.mode() >> 3) & least_in_acl(path);
        let access = Self { everyone: group & found.mode(), group: (group, found.gid()) };
        let mode = found.mode() & !(ALL << 3) | group << 3;
        (if found.is_dir() { access.all_or_nothing(READ | SEARCH) } else { access }, Some(mode))
    }

    /// Gives a new, empty file the `wanted` permissions, less the rights that are withheld.
    pub(crate) fn limit(self, file: &File, wanted: Permissions) -> io::Result<()> {
        const OWNER: u32 = 0o700;
        const SET_GROUP_ID: u32 = 0o2000;

        let found = file.metadata()?;
        let kept = if found.is_dir() { OWNER | SET_GROUP_ID } else { OWNER };
        let mode = wanted.mode() & (kept | self.for_group(found.gid()) << 3 | self.everyone);
        // An ACL that came from the directory would give the group's rights to those whom it names.
        #[cfg(target_os = "linux")]
        if (mode >> 3) & ALL & !self.everyone != 0 {
            _ = rustix::fs::fremovexattr(file, ACL);
        }
        let done = file.set_permissions(Permissions::from_mode(mode));
        // FAT and some network file systems have one mode for all files, which matters only for a secret.
        if self.is_public() { Ok(()) } else { done }
    }

    /// Closes a new directory to those who may not read.
    pub(crate) fn limit_folder(self, path: &Path) -> io::Result<()> {
        let folder = File::open(path)?;
        self.all_or_nothing(READ).limit(&folder, folder.metadata()?.permissions())
    }
}

#[cfg(not(unix))]
impl Access {
    pub(crate) fn with_mode(_: &Path, _: &Metadata) -> (Self, Option<u32>) {
        (Self::default(), None)
    }

    pub(crate) fn limit(self, file: &File, wanted: Permissions) -> io::Result<()> {
        file.set_permissions(wanted)
    }

    pub(crate) fn limit_folder(self, _: &Path) -> io::Result<()> {
        Ok(())
    }
}

/// Gives a file or a directory the mode that an archive recorded, where the system has modes.
pub(crate) fn set_mode(path: &Path, mode: u32) -> io::Result<()> {
    // An ACL that came from the directory would give the group's rights to those whom it names.
    #[cfg(target_os = "linux")]
    if (mode >> 3) & ALL & !mode != 0 {
        _ = rustix::fs::removexattr(path, ACL);
    }
    #[cfg(unix)]
    if let Err(error) = std::fs::set_permissions(path, Permissions::from_mode(mode)) {
        // FAT and some network file systems have one mode for all files, which matters only for a secret.
        return if mode & READ != 0 { Ok(()) } else { Err(error) };
    }
    Ok(())
}

#[cfg(target_os = "linux")]
const ACL: &str = "system.posix_acl_access";

/// The rights that every entry of a file's ACL gives, but for those of its owner and of others. With an ACL,
/// the group's bits in the mode are only an upper limit.
#[cfg(target_os = "linux")]
fn least_in_acl(path: &Path) -> Rights {
    const VERSION_LEN: usize = 4;
    const OWNER: u8 = 0x01;
    const OTHERS: u8 = 0x20;

    let mut acl = [0; 1 << 10];
    match rustix::fs::getxattr(path, ACL, &mut acl[..]) {
        Ok(len) => (acl[VERSION_LEN.min(len)..len].as_chunks::<8>().0.iter())
            .filter(|[tag, ..]| ![OWNER, OTHERS].contains(tag))
            .fold(ALL, |least, &[_, _, rights, ..]| least & Rights::from(rights)),
        Err(rustix::io::Errno::RANGE) => 0,
        Err(_) => ALL,
    }
}

#[cfg(all(unix, not(target_os = "linux")))]
fn least_in_acl(_: &Path) -> Rights {
    ALL
}
