//! Test helpers that run the stonec binary in temporary folders.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use assert_cmd::Command;
use serde_json::Value;
use tempfile::TempDir;

/// The root of this repository.
pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The sorted entries of a folder in the repository.
pub fn entries(folder: impl AsRef<Path>) -> Vec<PathBuf> {
    let mut paths: Vec<PathBuf> = fs::read_dir(repository().join(folder))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    paths.sort();
    paths
}

/// The exit status and output of one run of stonec.
pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    /// Asserts that the run succeeded.
    #[track_caller]
    pub fn ok(self) -> Self {
        assert_eq!(self.status, 0, "{}{}", self.stderr, self.stdout);
        self
    }

    /// Asserts that the run succeeded, and parses its standard output.
    #[track_caller]
    pub fn json(self) -> Value {
        serde_json::from_str(&self.ok().stdout).unwrap()
    }

    /// Parses the output of `--message-format json`.
    pub fn diagnostics(&self) -> Vec<Value> {
        self.stdout
            .lines()
            .map(|line| serde_json::from_str(line).unwrap())
            .collect()
    }

    /// Each diagnostic as `line:code`.
    pub fn codes(&self) -> Vec<String> {
        self.diagnostics()
            .iter()
            .map(|found| format!("{}:{}", found["line"], found["code"].as_str().unwrap()))
            .collect()
    }
}

/// A command that runs stonec in `folder`. `args` is split at white space.
pub fn command(folder: &Path, args: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_stonec"));
    // The timeout only turns a hang into a failure; it is not a performance check.
    command
        .current_dir(folder)
        .args(args.split_whitespace())
        .env_remove("CLICOLOR_FORCE")
        .env_remove("NO_COLOR")
        .timeout(Duration::from_secs(120));
    command
}

/// Runs a command to completion, and panics if stonec crashed.
pub fn finish(command: &mut Command) -> Run {
    let output = command.output().unwrap();
    let (stdout, stderr) = (
        String::from_utf8(output.stdout).unwrap(),
        String::from_utf8(output.stderr).unwrap(),
    );
    let status = output
        .status
        .code()
        .filter(|status| *status <= 2)
        .unwrap_or_else(|| panic!("stonec crashed: {stderr}"));
    Run {
        status,
        stdout,
        stderr,
    }
}

/// Runs stonec in `folder`.
pub fn stonec(folder: &Path, args: &str) -> Run {
    finish(&mut command(folder, args))
}

/// A temporary folder to run stonec in, removed on drop.
pub struct Project(TempDir);

impl Project {
    pub fn empty() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// A project whose `a.stone` is `namespace a` followed by `dedent(text)`.
    pub fn with(text: &str) -> Self {
        let project = Self::empty();
        project.write("a.stone", format!("namespace a\n{}", dedent(text)));
        project
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    /// Writes a file, creating its folders.
    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        let path = self.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path().join(name)).unwrap()
    }

    pub fn run(&self, args: &str) -> Run {
        stonec(self.path(), args)
    }

    /// Runs a shell script, with `stonec` on its `PATH`.
    pub fn shell(&self, script: &str) -> Run {
        let folder = Path::new(env!("CARGO_BIN_EXE_stonec")).parent().unwrap();
        let path = format!("{}:{}", folder.display(), std::env::var("PATH").unwrap());
        finish(
            Command::new("sh")
                .current_dir(self.path())
                .args(["-c", script])
                .env("PATH", path)
                .timeout(Duration::from_secs(120)),
        )
    }

    /// Runs `stonec check` with JSON output.
    pub fn check(&self) -> Run {
        self.run("check --message-format json .")
    }

    /// Runs a backend, which may fail. `options` are space-separated `KEY=VALUE` pairs.
    pub fn try_generate(&self, backend: &str, options: &str) -> Run {
        let options: String = options
            .split_whitespace()
            .map(|option| format!(" --option {option}"))
            .collect();
        self.run(&format!("generate --backend {backend}{options} ."))
    }

    /// Runs a backend that must succeed, and parses the JSON that it prints.
    #[track_caller]
    pub fn generate(&self, backend: &str, options: &str) -> Value {
        self.try_generate(backend, options).json()
    }

    /// For each value, true if `stonec validate` accepts it.
    pub fn verdicts(&self, type_name: &str, values: &[Value], strict: bool) -> Vec<bool> {
        self.write(
            "values.jsonl",
            values
                .iter()
                .map(|value| format!("{value}\n"))
                .collect::<String>(),
        );
        let strict = if strict { "--strict" } else { "" };
        let run = self.run(&format!(
            "validate --type {type_name} --data values.jsonl --message-format json {strict} ."
        ));
        assert_ne!(run.status, 2, "{}", run.stderr);
        let mut verdicts = vec![true; values.len()];
        for error in run.diagnostics() {
            assert_eq!(error["code"], "invalid-data", "{error}");
            verdicts[error["line"].as_u64().unwrap() as usize - 1] = false;
        }
        verdicts
    }
}

/// If `text` starts with a newline, removes it and the first line's indentation from every line.
pub fn dedent(text: &str) -> String {
    let Some(text) = text.strip_prefix('\n') else {
        return text.to_owned();
    };
    let margin = text.len() - text.trim_start_matches(' ').len();
    text.lines()
        .map(|line| format!("{}\n", line.get(margin..).unwrap_or("")))
        .collect()
}

/// Every `$ref` in a document.
pub fn references(value: &Value) -> Vec<&str> {
    match value {
        Value::Array(items) => items.iter().flat_map(references).collect(),
        Value::Object(entries) => entries
            .values()
            .flat_map(references)
            .chain(entries.get("$ref").and_then(Value::as_str))
            .collect(),
        _ => Vec::new(),
    }
}

/// The keys of a JSON object, in order.
pub fn keys(object: &Value) -> Vec<&str> {
    object
        .as_object()
        .unwrap()
        .keys()
        .map(String::as_str)
        .collect()
}
