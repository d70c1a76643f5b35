//! Reads specs as they were in a commit, by running `git`.

use std::collections::{BTreeMap, HashSet};
use std::ffi::OsStr;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use super::read::{as_spec, read_stream};
use super::{Error, display_name, has_extension, is_hidden, stone_files};
use crate::source::SourceFile;

/// A file to request from `git cat-file`.
struct BlobRequest {
    path: PathBuf,
    request: String,
    is_link: bool,
}

/// Reads the specs at `paths` as they were in `revision`, naming each like `main:specs/a.stone`. A
/// path that did not exist then contributes no files.
pub(crate) fn read_specs_at(revision: &str, paths: &[PathBuf]) -> Result<Vec<SourceFile>, Error> {
    if revision.is_empty() || revision.starts_with('-') || revision.contains(char::is_control) {
        return Err(Error::Unsuitable(format!(
            "`{revision}` is not a valid branch, tag or commit name"
        )));
    }
    // Run git in the specs' own folders, which may be in a different repository from the current
    // directory.
    let mut folders: BTreeMap<&Path, Vec<&OsStr>> = BTreeMap::new();
    for path in paths {
        match path
            .parent()
            .zip(path.file_name())
            .filter(|_| !path.is_dir())
        {
            Some((folder, name)) => folders.entry(folder).or_default().push(name),
            None => folders.entry(path).or_default().push(OsStr::new(".")),
        }
    }
    let (mut files, mut seen) = (Vec::new(), HashSet::new());
    for (folder, names) in folders {
        let real = Path::new(".")
            .join(folder)
            .canonicalize()
            .unwrap_or_else(|_| folder.to_owned());
        let mut wanted = list(revision, folder, &names)?;
        wanted.retain(|file| {
            seen.insert(real.join(file.path.strip_prefix(folder).unwrap_or(&file.path)))
        });
        wanted.sort_by(|a, b| (a.is_link, &a.path).cmp(&(b.is_link, &b.path)));
        files.extend(
            wanted
                .iter()
                .zip(contents(folder, &wanted)?)
                .map(|(file, blob)| (file.path.clone(), file.is_link, blob)),
        );
    }
    // Skip a symbolic link whose target is already among the files.
    let mut ids: HashSet<String> = files
        .iter()
        .filter(|(_, is_link, _)| !is_link)
        .filter_map(|(.., blob)| Some(blob.as_ref()?.0.clone()))
        .collect();
    let mut specs = Vec::new();
    for (path, is_link, blob) in files {
        let name = format!(
            "{revision}:{}",
            display_name(path.strip_prefix(".").unwrap_or(&path))
        );
        let (id, bytes) = blob.ok_or_else(|| unreadable(&name))?;
        if !is_link || ids.insert(id) {
            specs.push(as_spec(&path, name, bytes)?);
        }
    }
    if specs.is_empty() {
        let names = crate::support::text::one_of(paths.iter().map(|path| display_name(path)));
        return Err(Error::Unsuitable(format!(
            "`{revision}` has no spec in {names}"
        )));
    }
    Ok(specs)
}

fn unreadable(name: &str) -> Error {
    Error::Unsuitable(format!(
        "git cannot show `{name}`, which may be a link or a submodule; \
         check out the old specs, and name their folder"
    ))
}

fn git(folder: &Path) -> Command {
    let mut git = Command::new("git");
    git.current_dir(Path::new(".").join(folder))
        .arg("--literal-pathspecs");
    // A git hook may be given GIT_DIR without GIT_WORK_TREE, and git would then treat whichever
    // folder it runs in as the top of the repository.
    if std::env::var_os("GIT_WORK_TREE").is_none() {
        git.env_remove("GIT_DIR");
    }
    git
}

fn cannot_run(cause: io::Error) -> Error {
    Error::io("run", "git", cause)
}

fn list(revision: &str, folder: &Path, names: &[&OsStr]) -> Result<Vec<BlobRequest>, Error> {
    let output = git(folder)
        .args(["ls-tree", "-r", "-z", "--end-of-options", revision, "."])
        .output()
        .map_err(cannot_run)?;
    if !output.status.success() {
        let reason = String::from_utf8_lossy(&output.stderr);
        let reason = reason
            .lines()
            .next()
            .unwrap_or("it failed")
            .trim_start_matches("fatal: ");
        return Err(Error::Unsuitable(format!(
            "git cannot read `{revision}`: {reason}"
        )));
    }
    let names: HashSet<&OsStr> = names.iter().copied().collect();
    let mut wanted = Vec::new();
    for entry in String::from_utf8_lossy(&output.stdout).split_terminator('\0') {
        let Some((facts, name)) = entry.split_once('\t') else {
            continue;
        };
        let (path, is_named) = (folder.join(name), names.contains(OsStr::new(name)));
        if !is_named
            && (!names.contains(OsStr::new(".")) || Path::new(name).ancestors().any(is_hidden))
        {
            continue;
        }
        let (is_link, is_submodule) = (facts.starts_with("120000"), facts.starts_with("160000"));
        // Fail instead of skipping: changes to specs that were not read would go unreported.
        if (is_link || is_submodule) && path.is_dir() && stone_files(&path).is_ok()
            || is_link && name.contains('\n')
        {
            return Err(unreadable(&format!("{revision}:{}", display_name(&path))));
        }
        if !is_submodule && (is_named || has_extension(&path, "stone")) {
            let id = facts.rsplit(' ').next().unwrap_or_default();
            wanted.push(BlobRequest {
                path,
                request: if is_link {
                    format!("{revision}:./{name}")
                } else {
                    id.to_owned()
                },
                is_link,
            });
        }
    }
    Ok(wanted)
}

/// A file's object id and contents, or `None` if git cannot provide the file.
type Blob = Option<(String, Vec<u8>)>;

fn contents(folder: &Path, wanted: &[BlobRequest]) -> Result<Vec<Blob>, Error> {
    let mut git = git(folder);
    git.args(["cat-file", "--batch", "--follow-symlinks", "--buffer"]);
    let mut child = git
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .map_err(cannot_run)?;
    let requests: String = wanted
        .iter()
        .flat_map(|file| [&file.request, "\n"])
        .collect();
    let (input, output) = (child.stdin.take(), child.stdout.take());
    let blobs = std::thread::scope(|scope| {
        // Git responds before it has read all requests, so a single thread could deadlock.
        scope.spawn(|| input.map(|mut input| input.write_all(requests.as_bytes())));
        let mut responses = BufReader::new(output.ok_or(io::ErrorKind::BrokenPipe)?);
        wanted
            .iter()
            .map(|_| next_blob(&mut responses))
            .collect::<io::Result<Vec<Blob>>>()
    });
    child
        .wait()
        .and(blobs)
        .map_err(|cause| Error::io("read from", "git", cause))
}

/// Reads one response of `git cat-file --batch`. Its first line is `ID KIND SIZE`, `PROBLEM SIZE`
/// or `REQUEST missing`. A size is followed by that many bytes and a newline.
fn next_blob(responses: &mut impl BufRead) -> io::Result<Blob> {
    let mut head = String::new();
    if responses.read_line(&mut head)? == 0 {
        return Err(io::ErrorKind::UnexpectedEof.into());
    }
    let words: Vec<&str> = head.split_whitespace().collect();
    let Some(size) = words.last().and_then(|size| size.parse::<u64>().ok()) else {
        return Ok(None);
    };
    let mut body = responses.by_ref().take(size);
    let bytes = read_stream(&mut body, size)?;
    io::copy(&mut body, &mut io::sink())?;
    responses.read_exact(&mut [0])?;
    Ok(matches!(words[..], [_, "blob", _]).then(|| (words[0].to_owned(), bytes)))
}
