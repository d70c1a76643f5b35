#!/usr/bin/env python3
"""Measures the C# client generated for Dropbox: build time, and decoding time against `JsonSerializer`.

Usage: csharp_client.py STONEC DROPBOX_SPEC_DIR

It makes no API calls.
"""

import argparse
import importlib
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from python_client import ENTRIES, entry

PROGRAM = """
using System.Diagnostics;
using System.Text.Json;
using System.Text.Json.Serialization;
using Dropbox.Files;
using Dropbox.Runtime;

byte[] body = File.ReadAllBytes(args[0]);
var options = new JsonSerializerOptions { PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower };
Func<int>[] decoders =
[
    () => ApiJson.Deserialize<ListFolderResult>(body).Entries.Count,
    () => JsonSerializer.Deserialize<Page>(body, options)!.Entries.Count,
];
// They alternate, so that a busy machine slows both. The first half lets the JIT optimise them.
List<double>[] times = [[], []];
for (int round = 0; round < 2000; round++)
{
    long started = Stopwatch.GetTimestamp();
    int count = decoders[round % 2]();
    times[round % 2].Add(Stopwatch.GetElapsedTime(started).TotalMilliseconds);
    ArgumentOutOfRangeException.ThrowIfNotEqual(count, int.Parse(args[1]));
}
double[] typical = [.. times.Select(all => all.Skip(500).Order().ElementAt(250))];
Console.WriteLine($"decode {args[1]} entries: {typical[0]:F2} ms ({times[0][0]:F0} ms the first time), "
    + $"{typical[0] / typical[1]:F2} times JsonSerializer into plain classes ({typical[1]:F2} ms)");

sealed class Page
{
    public List<Entry> Entries { get; set; } = [];
    public string? Cursor { get; set; }
    public bool HasMore { get; set; }
}

// One class for files and folders, because JsonSerializer is slower with subtypes.
sealed class Entry
{
    [JsonPropertyName(".tag")]
    public string? Tag { get; set; }
    public string? Name { get; set; }
    public string? PathLower { get; set; }
    public string? PathDisplay { get; set; }
    public string? Id { get; set; }
    public DateTimeOffset ClientModified { get; set; }
    public DateTimeOffset ServerModified { get; set; }
    public string? Rev { get; set; }
    public ulong Size { get; set; }
    public bool IsDownloadable { get; set; }
    public string? ContentHash { get; set; }
    public Sharing? SharingInfo { get; set; }
}

sealed class Sharing
{
    public bool ReadOnly { get; set; }
    public string? ParentSharedFolderId { get; set; }
    public string? ModifiedBy { get; set; }
}
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("stonec")
    parser.add_argument("spec")
    arguments = parser.parse_args()
    os.environ["STONEC"] = arguments.stonec
    sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests/clients/csharp"))
    tools: Any = importlib.import_module("csharp_tools")
    with tempfile.TemporaryDirectory() as folder:
        project = tools.generate(arguments.spec, Path(folder), package="Dropbox")
        started, before = time.perf_counter(), os.times()
        tools.msbuild("build", project, "--configuration", "Release", "--output", "out")
        seconds, after = time.perf_counter() - started, os.times()
        busy = after.children_user + after.children_system - before.children_user - before.children_system
        print(f"dotnet build, with warnings as errors: {seconds:.1f} s ({busy:.1f} s of CPU)", flush=True)

        page = {"entries": [entry(index) for index in range(ENTRIES)], "cursor": "c", "has_more": False}
        (project / "page.json").write_text(json.dumps(page))
        program = tools.program({"Program.cs": PROGRAM}, [project / "out/Dropbox.dll"])
        # The tests turn profile-guided optimisation off, and programs have it on.
        environment = tools.environment() | {"DOTNET_TieredPGO": "1"}
        subprocess.run([tools.dotnet(), program, project / "page.json", str(ENTRIES)], env=environment, check=True)


if __name__ == "__main__":
    main()
