//! Who may read a file. Only Unix is asked for more than the read-only flag.

#[cfg(not(unix))]
pub(crate) use elsewhere::*;
#[cfg(unix)]
pub(crate) use unix::*;

#[cfg(unix)]
mod unix {
    use std::fs::{File, Metadata, OpenOptions, Permissions};
    use std::io;
    use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
    use std::path::Path;

    use basement_vm::platform::Access;

    const OWNER_ONLY: u32 = 0o600;

    pub fn create_privately(options: &mut OpenOptions) {
        options.mode(OWNER_ONLY);
    }

    pub fn make_private(file: &File) -> io::Result<()> {
        file.set_permissions(Permissions::from_mode(OWNER_ONLY))
    }

    /// Makes a new file like the one at `path`, so that it can take its name. That fails for
    /// another user's file, and for one with several names.
    pub fn hand_over(path: &Path, old: &Metadata, new: &File, access: Access) -> io::Result<()> {
        if old.nlink() > 1 {
            return Err(io::ErrorKind::TooManyLinks.into());
        }
        let own = new.metadata()?;
        if (own.uid(), own.gid()) != (old.uid(), old.gid()) {
            fchown(new, Some(old.uid()), Some(old.gid()))?;
        }
        if access == Access::Private {
            return Ok(());
        }
        // Access control lists are among the extended attributes.
        for name in xattr::list(path).into_iter().flatten() {
            if let Ok(Some(value)) = xattr::get(path, &name) {
                let _ = xattr::FileExt::set_xattr(new, name, &value);
            }
        }
        new.set_permissions(old.permissions())
    }
}

#[cfg(not(unix))]
mod elsewhere {
    use std::fs::{File, Metadata, OpenOptions};
    use std::io;
    use std::path::Path;

    use basement_vm::platform::Access;

    pub fn create_privately(_: &mut OpenOptions) {}

    pub fn make_private(_: &File) -> io::Result<()> {
        Ok(())
    }

    pub fn hand_over(_: &Path, old: &Metadata, new: &File, _: Access) -> io::Result<()> {
        new.set_permissions(old.permissions())
    }
}
