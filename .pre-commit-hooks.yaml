# `check` and `generate` need the whole spec, not just the changed files, so their hooks take paths
# from stonec.toml or `args`. They always run, because pre-commit does not count a deleted file as
# changed.
- id: stonec-fmt
  name: stonec fmt
  description: Formats Stone specs.
  entry: stonec fmt
  language: python
  files: (?i)\.stone$
  require_serial: true
- id: stonec-check
  name: stonec check
  description: Checks Stone specs.
  entry: stonec check
  language: python
  always_run: true
  pass_filenames: false
- id: stonec-fresh
  name: stonec generate --check
  description: Fails when generated files are stale.
  entry: stonec generate --check
  language: python
  always_run: true
  pass_filenames: false
