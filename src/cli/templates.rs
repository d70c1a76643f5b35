//! Finds the backend that a name or a path stands for, and reads its templates.

use std::path::{Path, PathBuf};

use super::report::{MessageFormat, Reporter};
use super::{Stop, input};
use crate::backends::options::TEMPLATES;
use crate::backends::user::{Folder, UserBackend};
use crate::backends::{Backend, Failure, Generator};
use crate::source::Sources;

/// What the user asked for, on the command line or in a file.
pub struct Choice<'a> {
    /// A built-in backend's name, or the path of a folder.
    pub backend: &'a str,
    /// `KEY=VALUE`; the last value of a key wins.
    pub options: Vec<&'a str>,
    /// Its extension may imply a format.
    pub out: Option<&'a Path>,
    /// Where relative folders start. Empty for the working folder.
    pub base: &'a Path,
}

impl Choice<'_> {
    /// Errors in templates are shown here.
    pub fn load(&self) -> Result<Generator, Stop> {
        let generator = match self.folder() {
            Some(folder) if is_path(self.backend) => {
                UserBackend::load(read_folder(&folder)?).and_then(|backend| Generator::user(backend, &self.options))
            }
            replacements => {
                let is_yaml =
                    |found: &std::ffi::OsStr| ["yaml", "yml"].iter().any(|yaml| found.eq_ignore_ascii_case(yaml));
                let format = self.out.and_then(Path::extension).is_some_and(is_yaml).then_some("yaml");
                match (Generator::built_in(Backend::named(self.backend)?, &self.options, format), replacements) {
                    (Ok(generator), Some(folder)) => generator.with_templates(read_folder(&folder)?),
                    (generator, _) => generator,
                }
            }
        };
        generator.map_err(|failure| refuse(failure, &Sources::default()))
    }

    /// The folder that `load` reads, if any. A watcher needs it even when that fails.
    pub fn folder(&self) -> Option<PathBuf> {
        let replacements =
            || self.options.iter().rev().find_map(|pair| pair.strip_prefix(TEMPLATES.name)?.strip_prefix('='));
        Some(self.backend).filter(|name| is_path(name)).or_else(replacements).map(|folder| self.base.join(folder))
    }
}

/// A bare word is never a folder, so that no folder can hide a built-in backend.
pub fn is_path(backend: &str) -> bool {
    backend.contains(std::path::is_separator) || matches!(backend, "." | "..")
}

/// Shows why a backend failed. `spec` holds the files that were compiled.
pub fn refuse(failure: Failure, spec: &Sources) -> Stop {
    let mut reporter = Reporter::new(MessageFormat::Human);
    match failure {
        Failure::Usage(message) => message.into(),
        Failure::Spec(errors) => {
            reporter.report(spec, &errors).and_then(|()| reporter.finish()).err().unwrap_or(Stop::Faulty)
        }
        Failure::Template(faults) => {
            let shown = reporter.report(&faults.sources, &faults.diagnostics);
            shown
                .err()
                .unwrap_or_else(|| "nothing was generated; `stonec explain bad-template` says more".to_owned().into())
        }
    }
}

fn read_folder(path: &Path) -> Result<Folder, Stop> {
    let mut folder = Folder { path: path.display().to_string(), ..Folder::default() };
    let unreadable = |error| Stop::io("read", path.display(), &error);
    for entry in std::fs::read_dir(path).map_err(unreadable)? {
        let file = entry.map_err(unreadable)?.path();
        let Some(name) = file.file_name().and_then(|name| name.to_str()).filter(|name| name.ends_with(".tera")) else {
            continue;
        };
        match crate::source::decode(input::read(&file)?) {
            (text, None) => folder.files.insert(name.to_owned(), text),
            (_, Some(_)) => return Err(format!("the template `{}` is not UTF-8 text", file.display()).into()),
        };
    }
    Ok(folder)
}
