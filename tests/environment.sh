# shellcheck shell=bash
# Settings and functions shared by the scripts that run tests. Source it from the repository's root.
# The settings only save time: no test result depends on them.

# Python packages are installed as source, and without cached bytecode each process would compile
# them again.
unset PYTHONDONTWRITEBYTECODE
# The Go test programs run for seconds, so optimising them costs more than it saves. Using the same
# flags everywhere lets them all share one build of the standard library.
export GOFLAGS="${GOFLAGS:-} '-gcflags=all=-N -l -dwarf=false' '-ldflags=-s -w'"

# Prints the languages that have client tests, one per line.
client_languages() {
  local driver
  for driver in tests/clients/*/driver; do basename "$(dirname "$driver")"; done
}

is_client_language() { [[ $1 =~ ^[a-z]+$ && -f tests/clients/$1/driver ]]; }
