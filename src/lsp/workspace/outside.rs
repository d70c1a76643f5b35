//! Finds the parts of specs that lie outside the workspace's folders. An editor reports no changes
//! there unless it is asked to.

use std::path::{Path, PathBuf};

use super::Workspace;

impl Workspace<'_> {
    /// True if the editor's usual reports cover every place where a new file would matter.
    pub(in crate::lsp) fn is_fully_watched(&self) -> bool {
        let is_outside = self.outside_test();
        let mut listed = self.configured().iter().flat_map(|config| &config.listed);
        self.is_watched
            && !listed.any(|path| is_outside(&self.disk.real_path(path)))
            && !self.discovery.files().any(|file| is_outside(&file.key))
    }

    /// Each settings file and listed path that the editor's usual reports miss, and whether it is a
    /// file.
    pub(in crate::lsp) fn unwatched_paths(&self) -> Vec<(PathBuf, bool)> {
        let (is_outside, mut paths) = (self.outside_test(), Vec::new());
        for config in self.configured() {
            for path in config.listed.iter().chain([&config.settings]) {
                let real = self.disk.real_path(path);
                let is_file = self.disk.stamp(path).is_some();
                let is_named = real.ends_with("stonec.toml") || super::discovery::is_stone(&real);
                if is_outside(&real) || (is_file && !is_named) {
                    paths.push((real, is_file));
                }
            }
        }
        paths
    }

    /// Tests paths whose links are resolved, since editors do not watch through links.
    fn outside_test(&self) -> impl Fn(&Path) -> bool + use<> {
        let roots: Vec<PathBuf> = self
            .roots
            .iter()
            .map(|root| self.disk.real_path(root))
            .collect();
        move |path| !roots.iter().any(|root| path.starts_with(root))
    }
}
