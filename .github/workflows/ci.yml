# Runs the tests and linters on every pull request, and on every push to main.
name: CI

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ci-${{ github.ref }}
  cancel-in-progress: ${{ github.event_name == 'pull_request' }}

defaults:
  run:
    shell: bash

jobs:
  check:
    runs-on: ubuntu-24.04
    # tests/setup installs Debian's Chromium, Neovim and protoc. Debian 12 also has Python 3.11
    # and Java 17.
    container:
      image: rust:1.95.0-bookworm
      options: --init
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-node@v6
        with:
          node-version: "20"
      - uses: actions/setup-go@v6
        with:
          go-version: "1.26"
          cache: false
      - uses: actions/setup-dotnet@v5
        with:
          dotnet-version: "10.0.100"
        env:
          DOTNET_SYSTEM_GLOBALIZATION_INVARIANT: "1"
      - name: Install the other toolchains
        run: |
          apt-get update -qq
          apt-get install -qq --no-install-recommends python3-venv openjdk-17-jdk-headless maven
          rustup component add clippy rustfmt
          # By default git rejects a checkout that belongs to another user, as this one does.
          git config --global --add safe.directory "$GITHUB_WORKSPACE"
      # The conformance checks need specs and a reference suite that are not in this repository.
      - run: .ci/run --no-conformance
