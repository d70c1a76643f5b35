"""Every generated server passes `go vet` and `gofmt`, and a program that only calls the API has none of it."""

import random
import shutil
import subprocess

from go_served import HERE, MODULE, ROOT, generate, generate_server, run
from kit import HOSTILE, SPECS, stonec
from kit.random_routes import write_spec
from kit.stored import edited_templates
from server_kit import DESK, STAFF

RUNTIME = [path.relative_to(ROOT / "runtimes/go") for path in (ROOT / "runtimes/go").glob("internal/*")] + ["stone"]
# These are names that the server's package has, or that Go reads as a condition in a file's name.
NAMESPACES = ["server", "sample", "handlers", "options", "linux", "test", "slog", "x", "stone_server"]


def odd_specs(folder):
    for name in ("names", "bare", "random1", "random2"):
        (folder / name).mkdir(parents=True)
    for name in NAMESPACES:
        text = f"namespace {name}\nroute call (S, S, S)\nroute call_error (Void, Void, S)\nstruct S\n    a String\n"
        (folder / f"names/{name}.stone").write_text(text)
    (folder / "bare/a.stone").write_text("namespace a\nstruct S\n    a String\n")
    write_spec(folder / "random1", "a", "rpc", 40, random.Random(1))
    write_spec(folder / "random2", "a", "dropbox", 20, random.Random(2))
    return [(folder / name,) for name in ("names", "bare", "random1")] + [
        (folder / "random2", "--option=protocol=dropbox")
    ]


def test_every_server_passes_vet_and_gofmt_and_can_be_made(tmp_path):
    specs = [
        (it,) for it in (HOSTILE, DESK, STAFF, *(SPECS / it for it in ("http", "streams", "types", "dropbox", "rpc")))
    ]
    specs += [(it, "--permission", "staff") for it in (HOSTILE, STAFF)] + odd_specs(tmp_path / "specs")
    specs.append((ROOT / "tests/golden/spec", "--permission", "staff", *edited_templates("go", tmp_path / "templates")))
    # One module contains them all, so that they share one copy of the runtime.
    module = shutil.copytree(ROOT / "runtimes/go", tmp_path / "module")
    for index, (spec, *arguments) in enumerate(specs):
        out, path = module / f"spec{index}", f"{MODULE}/spec{index}"
        package = generate_server(spec, out, *arguments, module=path)
        (out / "go.mod").unlink()
        for name in RUNTIME:
            shutil.rmtree(out / name)
        assert run("gofmt", "-d", ".", cwd=out) == ""
        for source in out.rglob("*.go"):
            text = source.read_text("utf-8")
            for name in RUNTIME:
                text = text.replace(f'"{path}/{name}"', f'"{MODULE}/{name}"')
            source.write_text(text, "utf-8")
        verifiers = (
            "struct{ api.Verifiers }{}" if "type Verifiers" in (package / "server.go").read_text("utf-8") else ""
        )
        # Any value of the interface will do, because no call is made.
        arguments = ", ".join(filter(None, ["api.SampleHandlers()", verifiers, "api.Options{}"]))
        (module / "made").mkdir(exist_ok=True)
        (module / f"made/spec{index}.go").write_text(
            f'package main\nimport api "{path}/{package.name}"\nfunc init() {{ must(api.New({arguments})) }}\n'
        )
    main = "package main\nfunc must(_ any, err error) { if err != nil { panic(err) } }\nfunc main() {}\n"
    (module / "made/main.go").write_text(main)
    run("go", "vet", "./...", cwd=module)
    run("go", "run", "./made", cwd=module)


def test_a_client_compiles_none_of_the_server(tmp_path):
    generate_server(DESK, tmp_path / "both")
    generate(DESK, tmp_path / "client")
    both, client = (run("go", "list", "-deps", ".", "./desk", cwd=tmp_path / it) for it in ("both", "client"))
    assert both == client and f"{MODULE}/internal/wire" in both
    assert not list((tmp_path / "client").rglob("server*"))
    assert "## The server" in (tmp_path / "both/README.md").read_text()


def test_a_pattern_that_go_cannot_express_is_an_error(tmp_path):
    (tmp_path / "a.stone").write_text('namespace a\nroute r (String(pattern="(?!b).*"), Void, Void)\n')
    command = [
        stonec(),
        "generate",
        "--backend=go",
        "--option=server=true",
        "--out",
        tmp_path / "out",
        tmp_path / "a.stone",
    ]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 1 and "error[untranslatable-pattern]" in done.stderr


def test_the_api_in_go(tmp_path):
    generate_server(DESK, tmp_path / "module")
    programs = shutil.copytree(HERE / "programs", tmp_path / "module/programs")
    assert "ok" in run("go", "test", ".", cwd=programs)
