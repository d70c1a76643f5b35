"""Runs the manual's program, calls it with the generated client, and traces it."""

import re
import shutil
import subprocess

import pytest
from go_served import HERE, ROOT, generate_server, run

API = "example.com/team/api"
PAGE = (ROOT / "docs/go-server.md").read_text("utf-8")
PROGRAM, WATCH, OPTIONS = re.findall(r"(?ms)^```go\n(.*?)^```$", PAGE)
CALLS = """
func call(web *http.Server) error {
    local := httptest.NewServer(web.Handler)
    defer local.Close()
    var response stone.Response
    ctx := stone.CaptureResponse(context.Background(), &response)
    client := api.NewClient(stone.Config{BaseURL: local.URL, Credentials: api.Credentials{Key: "k1"}})
    note, err := client.Notes.Get(ctx, &notes.GetArg{ID: 1})
    fmt.Println(note, err, response.Header.Get("X-Route"))
    _, err = client.Notes.Get(ctx, &notes.GetArg{ID: 2})
    fmt.Println(response.StatusCode, err)
    _, err = client.Notes.Add(ctx, note)
    fmt.Println(response.StatusCode, err)
    stream, err := client.Notes.Watch(ctx)
    for note, err := range stream.All() { fmt.Println(note, err) }
    _, _ = client.With(stone.Config{Credentials: api.Credentials{Key: "k2"}}).Notes.Add(ctx, note)
    fmt.Println(response.StatusCode, string(response.Body))
    return err
}
"""
PRINTED = """\
{"text":"Hello, sales"} <nil> notes/get
404 notes/get: {".tag":"not_found"}
201 <nil>
{"text":"first"} <nil>
{"text":"second"} <nil>
401 {"code":"credentials","message":"the credentials are not valid"}
"""


@pytest.fixture
def project(tmp_path):
    (tmp_path / "notes.stone").write_text(re.search(r"(?ms)^```stone notes.stone\n(.*?)^```$", PAGE)[1])
    generate_server(tmp_path / "notes.stone", tmp_path / "api", module=API)
    (tmp_path / "go.mod").write_text(f"module user\ngo 1.23\nrequire {API} v0.0.0\nreplace {API} => ./api\n")
    return tmp_path


def test_the_program_serves_the_client(project):
    (project / "main.go").write_text(PROGRAM)
    assert run("gofmt", "-d", "main.go", cwd=project) == ""
    imports = ["encoding/json", "fmt", "net/http/httptest", "strconv", API, f"{API}/stone"]
    source = PROGRAM.replace("import (\n", "import (\n" + "".join(f'"{it}"\n' for it in imports))
    source = source.replace("var options server.Options\n", "var options server.Options\n" + OPTIONS)
    source = source.replace("log.Fatal(web.ListenAndServe())", "if err = call(web); err != nil { log.Fatal(err) }")
    (project / "main.go").write_text(source + WATCH + CALLS)
    run("go", "vet", ".", cwd=project)
    assert run("go", "run", ".", cwd=project) == PRINTED


@pytest.mark.parametrize(
    ("old", "new", "lacking"), [("server.NotesSamples", "", "Add"), ("VerifyKey", "Check", "VerifyKey")]
)
def test_a_missing_method_is_a_compile_error(project, old, new, lacking):
    (project / "main.go").write_text(PROGRAM.replace(old, new))
    done = subprocess.run(["go", "build", "-buildvcs=false", "."], cwd=project, capture_output=True, text=True)
    assert done.returncode == 1 and f"missing method {lacking}" in done.stderr


def test_opentelemetry_names_spans_by_the_template(project):
    shutil.copytree(HERE / "tracing", project, dirs_exist_ok=True)
    with (project / "go.mod").open("a") as file:
        file.write(f"require {API} v0.0.0\nreplace {API} => ./api\n")
    assert "ok" in run("go", "test", ".", cwd=project)
