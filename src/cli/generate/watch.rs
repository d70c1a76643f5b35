//! `generate --watch`: regenerates whenever an input changes.
//!
//! It polls the inputs instead of subscribing to file system events. Polling behaves the same
//! everywhere: on shared and network folders, through symbolic links, and when a file or folder is
//! replaced or does not exist yet.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::Metadata;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use walkdir::WalkDir;

use super::plan::Plan;
use super::{Args, deliver, render};
use crate::backends::Backend;
use crate::cli::report::{self, MessageFormat};
use crate::cli::{Outcome, Stop, input, stone_form};
use crate::compile::compile;
use crate::disk::is_path;
use crate::disk::write::OutputPath;
use crate::support::text::count;

const INTERVAL: Duration = Duration::from_millis(100);
/// How long the inputs must stay unchanged, so that a save in several steps is one change.
const SETTLE_TIME: Duration = Duration::from_millis(30);
/// The pause between scans is at least this many times the duration of a scan, so that a huge tree
/// does not keep a core busy.
const IDLE_FACTOR: u32 = 20;

/// The state of each input file. `None` for a path that was named but does not exist.
type Snapshot = BTreeMap<PathBuf, Option<Stamp>>;

/// The metadata that shows whether a file has changed.
#[derive(PartialEq, Eq)]
struct Stamp {
    modified: Option<SystemTime>,
    length: u64,
    /// The inode and change time, which reveal a file that was moved or copied with its
    /// modification time preserved.
    identity: (u64, i64, i64),
}

impl Stamp {
    fn of(metadata: &Metadata) -> Self {
        #[cfg(unix)]
        let identity = {
            use std::os::unix::fs::MetadataExt;
            (metadata.ino(), metadata.ctime(), metadata.ctime_nsec())
        };
        #[cfg(not(unix))]
        let identity = (0, 0, 0);
        Self {
            modified: metadata.modified().ok(),
            length: metadata.len(),
            identity,
        }
    }
}

/// Generates now and after every change. Returns only if the flags are invalid.
pub(super) fn run(args: &Args) -> Outcome {
    if args.specs.reads_stdin()
        || args
            .selection
            .route_whitelist_filter
            .as_deref()
            .is_some_and(input::is_stdin)
    {
        return Err("`--watch` cannot watch standard input; name a file"
            .to_owned()
            .into());
    }
    // Fail at once on mistakes in the flags, since no change to a file could fix them.
    args.selection.filter()?;
    let has_config = args.specs.config.path().is_some_and(|path| path.is_file());
    if Plan::needs_config(args) && !has_config {
        Plan::new(args).and_then(|plan| plan.jobs().and_then(|_| plan.spec_paths()))?;
    }
    if let Some(name) = args.backend.as_deref().filter(|name| !is_path(name)) {
        stone_form::about_backend(name).map_or_else(|| Backend::named(name), Err)?;
    }
    let mut seen = scan(args);
    loop {
        let (status, written) = match generate(args) {
            Ok(changed) if changed.is_empty() => ("up to date".to_owned(), changed),
            Ok(changed) => (format!("updated {}", count(changed.len(), "file")), changed),
            Err(stop) => {
                stop.show(MessageFormat::Human);
                ("failed".to_owned(), Vec::new())
            }
        };
        ignore_own_writes(&mut seen, scan(args), &written);
        report::status(&format!("{status}; watching for changes"));
        seen = next_change(args, &seen);
    }
}

fn generate(args: &Args) -> Result<Vec<OutputPath>, Stop> {
    let plan = Plan::new(args)?;
    let jobs = plan.jobs()?;
    let compilation = compile(input::read_specs(&plan.spec_paths()?)?);
    deliver(&plan, &render(&plan, &jobs, &compilation)?)
}

/// Updates `seen` for the files that this run wrote, so that output among the inputs does not
/// trigger another run. Any other change made during the run still does.
fn ignore_own_writes(seen: &mut Snapshot, mut now: Snapshot, written: &[OutputPath]) {
    let written: BTreeSet<&Path> = written.iter().map(|place| place.real.as_path()).collect();
    let is_written = |path: &PathBuf| {
        !written.is_empty() && written.contains(OutputPath::new(path).real.as_path())
    };
    seen.retain(|path, _| !is_written(path));
    now.retain(|path, _| is_written(path));
    seen.extend(now);
}

/// Waits until the inputs differ from `seen` and have stopped changing.
fn next_change(args: &Args, seen: &Snapshot) -> Snapshot {
    let mut last = None;
    loop {
        let start = Instant::now();
        let now = scan(args);
        if last.as_ref() == Some(&now) {
            return now;
        }
        last = Some(now).filter(|now| now != seen);
        std::thread::sleep(if last.is_some() {
            SETTLE_TIME
        } else {
            INTERVAL.max(start.elapsed() * IDLE_FACTOR)
        });
    }
}

fn scan(args: &Args) -> Snapshot {
    let config = Plan::needs_config(args).then(|| args.specs.config.path());
    let mut files = Vec::from_iter(config.flatten());
    if let Ok(plan) = Plan::new(args) {
        let configured = plan
            .config
            .iter()
            .filter(|_| args.specs.given().is_empty())
            .flat_map(|config| &config.specs);
        for path in args
            .specs
            .given()
            .iter()
            .chain(configured.map(|path| &path.value))
        {
            files.extend(
                files_in(path).filter(|file| file == path || input::has_extension(file, "stone")),
            );
        }
        files.extend(plan.other_inputs().iter().flat_map(|path| files_in(path)));
    }
    let stamp = |path: &Path| path.metadata().ok().as_ref().map(Stamp::of);
    files
        .into_iter()
        .map(|path| (path.clone(), stamp(&path)))
        .collect()
}

/// The files under `root` (or `root` itself if it is not a folder), including unreadable paths.
fn files_in(root: &Path) -> impl Iterator<Item = PathBuf> {
    let is_shown =
        |entry: &walkdir::DirEntry| entry.depth() == 0 || !input::is_hidden(entry.path());
    WalkDir::new(root)
        .follow_links(true)
        .into_iter()
        .filter_entry(is_shown)
        .filter_map(move |entry| match entry {
            Ok(entry) => (!entry.file_type().is_dir()).then(|| entry.into_path()),
            Err(error) => error
                .path()
                .filter(|path| *path == root || !input::is_hidden(path))
                .map(Path::to_owned),
        })
}
