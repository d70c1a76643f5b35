//! Users' own backends: a folder with a manifest and Tera templates.

mod folder;

pub use self::folder::{Faults, Folder};
use super::options::Options;
use super::{Failure, Generated, Request};

pub struct UserBackend {
    name: String,
}

impl UserBackend {
    pub fn load(folder: Folder) -> Result<Self, Failure> {
        Err(format!("`{}` is a folder, and only built-in backends run so far", folder.path).into())
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub(super) fn parse_options(&self, pairs: &[&str]) -> Result<Options, String> {
        Options::parse_for(&format!("the backend `{}`", self.name), &[], pairs.iter().copied())
    }

    pub(super) fn run(&self, _: &Request<'_>) -> Result<Generated, Failure> {
        Err(format!("the backend `{}` has no outputs", self.name).into())
    }
}
