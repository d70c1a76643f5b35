# shellcheck shell=bash
# Sourced by the scripts that run tests. These settings only save time.

# Packages are installed as source, and without bytecode each process would compile them again.
unset PYTHONDONTWRITEBYTECODE
# Go programs run for seconds, so optimising them costs more than it saves. One set of flags lets all share the standard library.
export GOFLAGS="${GOFLAGS:-} '-gcflags=all=-N -l -dwarf=false' '-ldflags=-s -w'"
