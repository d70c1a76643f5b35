//! Runs a command under a limit on memory, such as `ulimit -v`.
//!
//! Rust aborts when an allocation fails, and a stack that cannot grow is a segmentation fault. A
//! process cannot report either, so under a limit the work is done by a child process, and its
//! death becomes an error. Without a limit, none of this happens.

use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, ExitCode};

use rustix::process::{self, Pid, Resource, Signal};

use super::report;
use crate::support::threads::{STACK_BYTES, memory_limit};

/// Set for the child, to the id of its parent.
const PARENT: &str = "STONEC_PARENT_PROCESS";
/// The allocators otherwise reserve up to 1 GiB, and 64 MiB for each thread, which counts towards
/// the limit even if it is never used. A backtrace needs memory, and can hang without it.
const CHILD_SETTINGS: [(&str, &str); 3] = [
    ("MIMALLOC_ARENA_RESERVE", "0"),
    ("MALLOC_ARENA_MAX", "1"),
    ("RUST_BACKTRACE", "0"),
];

/// Under a limit, runs this command in a child process and returns its status. `None` if this
/// process should do the work.
pub(super) fn run_in_child() -> Option<ExitCode> {
    let limit = memory_limit()?;
    if let Some(parent) = std::env::var_os(PARENT) {
        // Killing the parent must also end a server or `--watch`.
        let _ = process::set_parent_process_death_signal(Some(Signal::KILL));
        let actual = Pid::as_raw(process::getppid()).to_string();
        abort_quietly_without_memory();
        return (parent != *actual).then_some(ExitCode::from(2));
    }
    // The main thread's stack counts only as far as it is used, unlike one that is allocated.
    let mut stack = process::getrlimit(Resource::Stack);
    let wanted = stack.maximum.unwrap_or(u64::MAX).min(STACK_BYTES as u64);
    stack.current = stack.current.map(|current| current.max(wanted));
    let _ = process::setrlimit(Resource::Stack, stack);

    let mut words = std::env::args_os();
    let status = Command::new(std::env::current_exe().ok()?)
        .arg0(words.next()?)
        .args(words)
        .envs(CHILD_SETTINGS)
        .env(PARENT, std::process::id().to_string())
        .spawn()
        .ok()?
        .wait();
    let is_crash = |signal| {
        [Signal::ABORT, Signal::SEGV, Signal::BUS]
            .map(Signal::as_raw)
            .contains(&signal)
    };
    let message = match status.map(|status| (status.code(), status.signal())) {
        Ok((Some(code @ 0..=2), _)) => return Some(ExitCode::from(code as u8)),
        Ok((_, Some(signal))) if !is_crash(signal) => {
            return Some(ExitCode::from(128 + signal as u8));
        }
        Ok(_) => format!(
            "out of memory under the limit of {} MiB; raise it with `ulimit -v` or `ulimit -d`",
            limit >> 20
        ),
        Err(error) => format!("cannot wait for a child process: {error}"),
    };
    report::note("error", &message);
    Some(ExitCode::from(2))
}

/// A stack that cannot be allocated causes a panic, which is not a bug to report.
fn abort_quietly_without_memory() {
    let report_bug = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        let message = panic.payload_as_str().unwrap_or_default();
        if message.contains("allocate") || message.contains("memory") {
            std::process::abort();
        }
        report_bug(panic);
    }));
}
