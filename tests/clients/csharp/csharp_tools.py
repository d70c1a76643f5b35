"""Generates and compiles C# clients, and runs the harness on one.

Usage: csharp_tools.py roundtrip|driver SPEC_DIR [ARGUMENT]...

MSBuild takes seconds to start, so this calls the SDK's compiler itself. It compiles the runtime once, as an assembly
of its own that lets each client see its internals.
"""

import functools
import hashlib
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[2]
CACHE = ROOT / "target/csharp"
STONEC = os.environ.get("STONEC", ROOT / "target/debug/stonec")
INSTALLED = ROOT / "target/tools/dotnet"
STRICT = ["-nologo", "-nullable:enable", "-warnaserror", "-warn:9999"]
USINGS = ["System", "System.Collections.Generic", "System.IO", "System.Linq", "System.Net.Http"]
USINGS += ["System.Threading", "System.Threading.Tasks"]
NO_SOURCES = "<configuration><packageSources><clear /></packageSources></configuration>\n"
FRAMEWORK = {"runtimeOptions": {"framework": {"name": "Microsoft.NETCore.App", "version": "10.0.0"}}}


@functools.cache
def dotnet():
    """The SDK that `tests/setup` installed, or else the one on the path."""
    found = shutil.which("dotnet", path=INSTALLED / "lib/dotnet") or shutil.which("dotnet")
    assert found, "there is no `dotnet`; run `tests/setup csharp`"
    return Path(found).resolve()


def environment():
    """Keeps the SDK off the network and out of the home folder, and leaves no build server running."""
    on = ["CLI_TELEMETRY_OPTOUT", "NOLOGO", "SKIP_FIRST_TIME_EXPERIENCE", "SYSTEM_GLOBALIZATION_INVARIANT"]
    on += ["CLI_WORKLOAD_UPDATE_NOTIFY_DISABLE", "SKIP_WORKLOAD_INTEGRITY_CHECK", "CLI_DO_NOT_USE_MSBUILD_SERVER"]
    off = ["GENERATE_ASPNET_CERTIFICATE", "ADD_GLOBAL_TOOLS_TO_PATH", "EnableDiagnostics", "TieredPGO"]
    settings = {f"DOTNET_{name}": "1" for name in on} | {f"DOTNET_{name}": "0" for name in off}
    settings |= {"DOTNET_ROOT": str(dotnet().parent), "DOTNET_CLI_HOME": str(CACHE / "home")}
    return os.environ | settings | {"MSBUILDDISABLENODEREUSE": "1", "UseSharedCompilation": "false"}


def run(*command, cwd=None):
    done = subprocess.run(command, cwd=cwd, env=environment(), capture_output=True, text=True)
    assert done.returncode == 0, (done.stdout + done.stderr)[:6000]
    return done.stdout


def msbuild(verb, project, *arguments):
    """Runs `dotnet build` or `dotnet pack` in a project's folder, with warnings as errors and no package source."""
    (project / "nuget.config").write_text(NO_SOURCES)
    return run(dotnet(), verb, "--disable-build-servers", "-warnaserror", *arguments, cwd=project)


def generate(spec, out, *arguments, package="Api"):
    run(STONEC, "generate", "--backend=csharp", f"--option=package={package}", "--out", out, *arguments, spec)
    return out


def newest(pattern):
    return max(dotnet().parent.glob(pattern))


def compiled(name, sources, references, *flags):
    """Compiles C# texts without any warning, and returns the path of the assembly, which is cached."""
    flags = [*STRICT, *flags, *(f"-r:{path}" for path in references)]
    key = "\0".join([name, str(newest("sdk/10.*")), *flags, *sources.values()])
    folder = CACHE / hashlib.sha256(key.encode()).hexdigest()[:24]
    if not folder.exists():
        CACHE.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=CACHE) as scratch:
            draft = Path(scratch) / "draft"
            draft.mkdir()
            for file, text in sources.items():
                (Path(scratch) / file).write_text(text, encoding="utf-8")
            framework = newest("packs/Microsoft.NETCore.App.Ref/10.*").glob("ref/net10.0/*.dll")
            compiler = newest("sdk/10.*") / "Roslyn/bincore/csc.dll"
            flags += [f"-out:draft/{name}.dll", *(f"-r:{path}" for path in framework)]
            run(dotnet(), compiler, *flags, *sources, cwd=scratch)
            (draft / f"{name}.runtimeconfig.json").write_text(json.dumps(FRAMEWORK))
            for path in references:
                shutil.copy(path, draft)
            try:
                draft.rename(folder)
            except OSError:
                # A parallel run has created the folder in the meantime.
                assert folder.exists()
    return folder / f"{name}.dll"


def texts(paths):
    return {path.name: path.read_text(encoding="utf-8") for path in sorted(paths)}


def runtime(project):
    friend = {"Friend.cs": '[assembly: System.Runtime.CompilerServices.InternalsVisibleTo("Client")]'}
    sources = texts(project.glob("src/Runtime/*.cs")) | friend
    return compiled("Runtime", sources, [], "-t:library", "-optimize", "-doc:draft/Runtime.xml")


def build(project):
    """Compiles a generated project, which checks its docs' references too, and returns its two assemblies."""
    shared = runtime(project)
    return [
        compiled("Client", texts(project.glob("src/*.cs")), [shared], "-t:library", "-doc:draft/Client.xml"),
        shared,
    ]


def program(sources, references):
    usings = "".join(f"global using global::{name};\n" for name in USINGS)
    # As in any project, TRACE is defined. Without it, the compiler drops every `Trace.Assert`.
    return compiled("Program", sources | {"Usings.cs": usings}, references, "-optimize", "-define:TRACE")


def type_names(project):
    """Yields each type's name in the spec, from the comment on its shape, with its name in C#."""
    for text in texts(project.glob("src/*.Shapes.cs")).values():
        for spec_name, module, name in re.findall(r"// (\S+)\ninternal sealed class ([^\W_]+_?)_(\w+)", text):
            yield spec_name, f"Api.{module}.{name}"


def main():
    mode, spec, *arguments = sys.argv[1:]
    with tempfile.TemporaryDirectory() as scratch:
        project = generate(spec, Path(scratch), *arguments)
        client, shared = build(project)
        names = client.with_name("types.json")
        if not names.exists():
            draft = names.with_suffix(f".{os.getpid()}")
            draft.write_text(json.dumps(dict(type_names(project))))
            draft.replace(names)
    harness = program(texts(HERE.glob("harness/*.cs")), [shared])
    # A small young generation makes the resident size reflect live objects, not uncollected garbage.
    os.execve(dotnet(), [dotnet(), harness, mode, client, names], environment() | {"DOTNET_GCgen0size": "1000000"})


if __name__ == "__main__":
    main()
