//! `generate --watch`.
//!
//! It looks at its inputs again and again instead of asking for events. That sees the same on every system: on shared
//! and network folders, through links, and when a file or folder is replaced or is not there yet.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::Metadata;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use walkdir::WalkDir;

use super::plan::Plan;
use super::{Args, deliver, render};
use crate::backends::Backend;
use crate::cli::config::{Config, FILE_NAME};
use crate::cli::report::{self, MessageFormat};
use crate::cli::{Outcome, Stop, input, stone_form};
use crate::compile::compile;
use crate::disk::is_path;
use crate::disk::write::Place;
use crate::support::text::count;

const INTERVAL: Duration = Duration::from_millis(100);
/// How long the inputs must rest, so that a save in several steps is one change.
const REST: Duration = Duration::from_millis(30);
/// A pause is at least this many times as long as the look before it, so that a huge tree keeps no core busy.
const IDLENESS: u32 = 20;

/// The state of each input file. `None` for a path that was named and is not there.
type Snapshot = BTreeMap<PathBuf, Option<Stamp>>;

#[derive(PartialEq, Eq)]
struct Stamp {
    modified: Option<SystemTime>,
    length: u64,
    /// Tells apart files that were moved or copied with their times.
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

pub fn run(args: &Args) -> Outcome {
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
    // Mistakes in the flags alone, which no change to a file would mend.
    args.selection.filter()?;
    if Plan::needs_config(args) && Config::folder_here().is_none() {
        Plan::new(args).and_then(|plan| plan.jobs().and_then(|_| plan.spec_paths()))?;
    }
    if let Some(name) = args.backend.as_deref().filter(|name| !is_path(name)) {
        stone_form::about_backend(name).map_or_else(|| Backend::named(name), Err)?;
    }
    let mut seen = look(args);
    loop {
        let (status, written) = match generate(args) {
            Ok(changed) if changed.is_empty() => ("up to date".to_owned(), changed),
            Ok(changed) => (format!("updated {}", count(changed.len(), "file")), changed),
            Err(stop) => {
                stop.show(MessageFormat::Human);
                ("failed".to_owned(), Vec::new())
            }
        };
        take_in(&mut seen, look(args), &written);
        report::status(&format!("{status}; watching for changes"));
        seen = next_change(args, &seen);
    }
}

fn generate(args: &Args) -> Result<Vec<Place>, Stop> {
    let plan = Plan::new(args)?;
    let jobs = plan.jobs()?;
    let compilation = compile(input::read_specs(&plan.spec_paths()?)?);
    deliver(&plan, &render(&plan, &jobs, &compilation)?)
}

/// Output that lands among the inputs is no change. What else changed during the run still is one.
fn take_in(seen: &mut Snapshot, mut now: Snapshot, written: &[Place]) {
    let written: BTreeSet<&Path> = written.iter().map(|place| place.real.as_path()).collect();
    let is_written =
        |path: &PathBuf| !written.is_empty() && written.contains(Place::new(path).real.as_path());
    seen.retain(|path, _| !is_written(path));
    now.retain(|path, _| is_written(path));
    seen.extend(now);
}

fn next_change(args: &Args, seen: &Snapshot) -> Snapshot {
    let mut last = None;
    loop {
        let start = Instant::now();
        let now = look(args);
        if last.as_ref() == Some(&now) {
            return now;
        }
        last = Some(now).filter(|now| now != seen);
        std::thread::sleep(if last.is_some() {
            REST
        } else {
            INTERVAL.max(start.elapsed() * IDLENESS)
        });
    }
}

fn look(args: &Args) -> Snapshot {
    let config = Plan::needs_config(args).then(Config::folder_here).flatten();
    let mut files: Vec<PathBuf> = config
        .map(|folder| folder.join(FILE_NAME))
        .into_iter()
        .collect();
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

/// `root` itself unless it is a folder, and also the paths in it that cannot be read.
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
