//! Names files as GitHub needs them. It shows an annotation or a code scanning alert only if the
//! path is relative to the root of the repository, whichever folder the step ran in.

use std::path::{Path, PathBuf};

use crate::disk::display_name;

/// The path to give in an annotation, for the file that messages call `name`.
pub(super) fn annotation_path(name: &str) -> String {
    let in_repository = || {
        let here = Path::new(".").canonicalize().ok()?;
        relative_to(here.ancestors().find(|folder| is_checkout(folder))?, name)
    };
    path_in_workspace(name)
        .or_else(in_repository)
        .or_else(|| relative_to(&Path::new(".").canonicalize().ok()?, name))
        .unwrap_or_else(|| name.to_owned())
}

/// The path from the repository's root, if this is a GitHub Actions job and the file is in its
/// workspace.
pub(super) fn path_in_workspace(name: &str) -> Option<String> {
    let workspace = PathBuf::from(std::env::var_os("GITHUB_WORKSPACE")?);
    let (workspace, file) = (workspace.canonicalize().ok()?, real_file(name)?);
    // The repository may be checked out in a subfolder. Checkouts inside that one are submodules.
    let folders = file.ancestors().skip(1);
    let inside = folders.take_while(|folder| folder.starts_with(&workspace));
    let checkout = inside.filter(|folder| is_checkout(folder)).last();
    relative_to(checkout.unwrap_or(&workspace), name)
}

fn is_checkout(folder: &Path) -> bool {
    folder.join(".git").exists()
}

fn relative_to(root: &Path, name: &str) -> Option<String> {
    Some(display_name(real_file(name)?.strip_prefix(root).ok()?))
}

/// Links are resolved, since a diff shows the lines in the link's target. `None` for a name that
/// is only a label, such as `stdin`.
fn real_file(name: &str) -> Option<PathBuf> {
    let real = Path::new(name).canonicalize().ok()?;
    real.is_file().then_some(real)
}
