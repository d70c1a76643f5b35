"""Generates and compiles Java clients, and runs the harness on one.

Usage: java_tools.py Roundtrip|Driver blocking|async SPEC_DIR [ARGUMENT]...
"""

import hashlib
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[2]
CACHE = ROOT / "target/java"
STONEC = os.environ.get("STONEC", ROOT / "target/debug/stonec")
SOURCES = "src/main/java"
# These programs are short-lived, and the optimising compiler would cost more than it saves.
FAST_START = ["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"]
JAVAC = ["javac", *(f"-J{flag}" for flag in FAST_START), "-Xlint:all", "-Werror", "-proc:none", "-g:none"]
MAVEN = ["mvn", "--batch-mode", "--quiet"]


def run(*command, cwd=None):
    environment = {"MAVEN_OPTS": " ".join(FAST_START), **os.environ}
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, (done.stdout + done.stderr)[:6000]
    return done.stdout


def generate(spec, out, *arguments, package="api"):
    run(STONEC, "generate", "--backend=java", f"--option=package={package}", "--out", out, *arguments, spec)
    return out


def cached(key, make):
    """Returns the cache folder for `key`. If there is none yet, `make` is called to fill it."""
    folder = CACHE / hashlib.sha256(key).hexdigest()[:24]
    if not folder.exists():
        CACHE.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=CACHE) as scratch:
            draft = Path(scratch) / "draft"
            draft.mkdir()
            make(draft)
            # A parallel run may have created the folder in the meantime.
            if not folder.exists():
                draft.rename(folder)
    return folder


def libraries(project):
    """Returns the jars that a generated project's POM depends on."""
    pom = project / "pom.xml"
    goal = "org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies"
    wanted = re.search(rb"(?s)<dependencies>.*</dependencies>", pom.read_bytes())[0]
    return sorted(cached(wanted, lambda out: run(*MAVEN, "-f", pom, goal, f"-DoutputDirectory={out}")).glob("*.jar"))


def joined(paths):
    return os.pathsep.join(map(str, paths))


def compiled(sources, class_path, *flags):
    """Compiles the sources, which must pass `javac`'s lint, and returns the class path with their classes first."""

    def make(out):
        listing = out / "sources.txt"
        listing.write_text("".join(f'"{path}"\n' for path in sources))
        run(*JAVAC, *flags, "-cp", joined(class_path), "-d", out, f"@{listing}")

    sources = sorted(sources)
    key = b"\0".join([joined([*JAVAC, *flags, *class_path]).encode(), *(path.read_bytes() for path in sources)])
    return [cached(key, make), *class_path]


def runtime(project):
    return compiled((project / SOURCES).glob("api/runtime/*.java"), libraries(project))


def own_sources(project):
    return [path for path in (project / SOURCES).rglob("*.java") if path.parent.name != "runtime"]


def build(project):
    """Compiles a project that was generated as the package `api`, and returns its class path."""
    return compiled(own_sources(project), runtime(project))


def class_names(project):
    """Yields each type's name in the spec, taken from the Javadoc of its `CODEC`, with its class name."""
    for path in own_sources(project):
        if found := re.search(r"Converts \{@code (\S+)\}", path.read_text()):
            yield found[1], ".".join(path.relative_to(project / SOURCES).with_suffix("").parts)


def main():
    program, mode, spec, *arguments = sys.argv[1:]
    with tempfile.TemporaryDirectory() as scratch:
        project = generate(spec, Path(scratch), *arguments)
        class_path = [compiled(HERE.glob("harness/*.java"), runtime(project))[0], *build(project)]
        names = "".join(f"{name}={java}\n" for name, java in sorted(class_names(project)))
    index = cached(names.encode(), lambda out: (out / "classes.properties").write_text(names))
    # A small young generation makes the resident size reflect live objects, not uncollected garbage.
    os.execvp("java", ["java", *FAST_START, "-Xmn16m", "-cp", joined([index, *class_path]), program, mode])


if __name__ == "__main__":
    main()
