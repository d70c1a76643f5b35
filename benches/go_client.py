#!/usr/bin/env python3
"""Measures the Go client generated for Dropbox: build time, and decoding time against `encoding/json`.

Usage: go_client.py STONEC DROPBOX_SPEC_DIR

It makes no API calls.
"""

import argparse
import json
import os
import subprocess
import tempfile
import time
from pathlib import Path

from python_client import ENTRIES, entry

PROGRAM = """package main

import (
	"encoding/json"
	"fmt"
	"log"
	"os"
	"slices"
	"time"

	"example.com/dropbox/files"
	"example.com/dropbox/stone"
)

func milliseconds(decode func() error) float64 {
	var rounds []float64
	for range 31 {
		started := time.Now()
		if err := decode(); err != nil {
			log.Fatal(err)
		}
		rounds = append(rounds, time.Since(started).Seconds()*1000)
	}
	slices.Sort(rounds)
	return rounds[len(rounds)/2]
}

func main() {
	body, err := os.ReadFile("page.json")
	if err != nil {
		log.Fatal(err)
	}
	var page files.ListFolderResult
	typed := milliseconds(func() error { return stone.Unmarshal(body, &page) })
	plain := milliseconds(func() error { return json.Unmarshal(body, new(any)) })
	fmt.Printf("decode %d entries: %.1f ms, ", len(page.Entries), typed)
	fmt.Printf("%.1f times encoding/json into any (%.1f ms)\\n", typed/plain, plain)
}
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("stonec")
    parser.add_argument("spec")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        module = Path(folder) / "dropbox"
        generate = [arguments.stonec, "generate", "--backend", "go", "--option", "package=example.com/dropbox"]
        subprocess.run([*generate, "--out", module, arguments.spec], check=True)
        # Build the standard library first. Go's cache is keyed by folder, so nothing of the client is cached.
        subprocess.run(["go", "build", "net/http", "mime/multipart", "encoding/json", "regexp"], check=True)
        started, before = time.perf_counter(), os.times()
        subprocess.run(["go", "build", "./..."], cwd=module, check=True)
        seconds, after = time.perf_counter() - started, os.times()
        busy = after.children_user + after.children_system - before.children_user - before.children_system
        print(f"build every namespace: {seconds:.1f} s ({busy:.1f} s of CPU)", flush=True)

        page = {"entries": [entry(index) for index in range(ENTRIES)], "cursor": "c", "has_more": False}
        (module / "page.json").write_text(json.dumps(page))
        (module / "bench").mkdir()
        (module / "bench/main.go").write_text(PROGRAM)
        subprocess.run(["go", "run", "./bench"], cwd=module, check=True)


if __name__ == "__main__":
    main()
