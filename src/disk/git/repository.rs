//! Finds the repository of a path, and runs `git` in it.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Command, Stdio};

use crate::disk::Error;
use crate::disk::read::read_stream;

/// The variables that tell git where a repository is. Git sets them for a hook, often as relative
/// paths.
const LOCATIONS: [&str; 4] = [
    "GIT_DIR",
    "GIT_WORK_TREE",
    "GIT_COMMON_DIR",
    "GIT_OBJECT_DIRECTORY",
];

/// A git repository, from which objects can be read.
pub(super) struct Repository {
    /// The top of its work tree.
    top: PathBuf,
    /// `git cat-file` and its output, started on first use.
    reader: Option<(Child, BufReader<ChildStdout>)>,
}

/// One line of `git ls-tree`.
pub(super) struct Listed {
    pub path: PathBuf,
    pub kind: Kind,
    pub id: String,
}

/// What a path is in a commit.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    File,
    Folder,
    Link,
    Submodule,
}

/// The top of the work tree that contains `real`, a path without links.
pub(super) fn work_tree(real: &Path) -> Option<PathBuf> {
    let named = named_work_tree();
    let is_top = |folder: &&Path| named.as_deref() == Some(folder) || folder.join(".git").exists();
    let top = real.ancestors().find(is_top).map(Path::to_owned);
    // With `GIT_DIR` alone, git takes the current directory as the top. That is the last resort,
    // because a hook may have changed its directory.
    top.or_else(|| {
        let here = Path::new(".").canonicalize().ok()?;
        (std::env::var_os("GIT_DIR").is_some() && real.starts_with(&here)).then_some(here)
    })
}

fn named_work_tree() -> Option<PathBuf> {
    Path::new(&std::env::var_os("GIT_WORK_TREE")?)
        .canonicalize()
        .ok()
}

impl Repository {
    pub(super) fn at(top: &Path) -> Self {
        Self {
            top: top.to_owned(),
            reader: None,
        }
    }

    fn git(&self) -> Command {
        let mut git = Command::new("git");
        git.current_dir(&self.top);
        // The variables describe one repository, and must not reach a submodule or any other.
        let is_named =
            named_work_tree().as_ref() == Some(&self.top) || !self.top.join(".git").exists();
        for name in LOCATIONS {
            match std::env::var_os(name).map(std::path::absolute) {
                Some(Ok(path)) if is_named => git.env(name, path),
                _ => git.env_remove(name),
            };
        }
        git
    }

    /// Everything in `revision`, with paths that start with the work tree's.
    pub(super) fn list(&self, revision: &str) -> Result<Vec<Listed>, Error> {
        let output = self
            .git()
            .args(["ls-tree", "-r", "-t", "-z", "--full-tree"])
            .args(["--end-of-options", revision])
            .output()
            .map_err(cannot_run)?;
        if !output.status.success() {
            let reason = String::from_utf8_lossy(&output.stderr);
            let reason = reason.lines().next().unwrap_or("it failed");
            return Err(Error::Unsuitable(format!(
                "git cannot read `{revision}`: {}",
                reason.trim_start_matches("fatal: ")
            )));
        }
        let listed = |line: &str| {
            let (facts, name) = line.split_once('\t')?;
            let kind = match facts.split(' ').next()? {
                "040000" => Kind::Folder,
                "120000" => Kind::Link,
                "160000" => Kind::Submodule,
                _ => Kind::File,
            };
            Some(Listed {
                path: self.top.join(name),
                kind,
                id: facts.rsplit(' ').next()?.to_owned(),
            })
        };
        let text = String::from_utf8_lossy(&output.stdout);
        Ok(text.split_terminator('\0').filter_map(listed).collect())
    }

    /// The contents of a file or the target of a link. `None` if git does not have the object.
    pub(super) fn read(&mut self, id: &str) -> Result<Option<Vec<u8>>, Error> {
        let reader = match self.reader.take() {
            Some(reader) => reader,
            None => self.start_reader().map_err(cannot_run)?,
        };
        let (child, responses) = self.reader.insert(reader);
        let request = format!("{id}\n");
        let requests = child.stdin.as_mut().ok_or(io::ErrorKind::BrokenPipe.into());
        requests
            .and_then(|requests| requests.write_all(request.as_bytes()))
            .and_then(|()| next_object(responses))
            .map_err(|cause| Error::io("read from", "git", cause))
    }

    fn start_reader(&self) -> io::Result<(Child, BufReader<ChildStdout>)> {
        let mut child = self
            .git()
            .args(["cat-file", "--batch"])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()?;
        let responses = child.stdout.take().ok_or(io::ErrorKind::BrokenPipe)?;
        Ok((child, BufReader::new(responses)))
    }
}

impl Drop for Repository {
    fn drop(&mut self) {
        if let Some((mut child, responses)) = self.reader.take() {
            // Git ends once its pipes are closed, and `wait` closes the other one.
            drop(responses);
            child.wait().ok();
        }
    }
}

fn cannot_run(cause: io::Error) -> Error {
    Error::io("run", "git", cause)
}

/// Reads one response of `git cat-file --batch`. Its first line is `ID KIND SIZE` or `ID missing`.
/// A size is followed by that many bytes and a newline.
fn next_object(responses: &mut impl BufRead) -> io::Result<Option<Vec<u8>>> {
    let mut head = String::new();
    if responses.read_line(&mut head)? == 0 {
        return Err(io::ErrorKind::UnexpectedEof.into());
    }
    let last = head.split_whitespace().last();
    let Some(size) = last.and_then(|size| size.parse::<u64>().ok()) else {
        return Ok(None);
    };
    let mut body = responses.by_ref().take(size);
    let bytes = read_stream(&mut body, size)?;
    io::copy(&mut body, &mut io::sink())?;
    responses.read_exact(&mut [0])?;
    Ok(Some(bytes))
}
