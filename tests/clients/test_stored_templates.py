"""A client generated from the first release's templates still passes the shared scenarios and round trips."""

import subprocess

import pytest
from kit import CLIENTS, HOSTILE, SPECS, reports_spec, roundtrip, stonec
from kit.programs import Driver, environment, programs
from kit.scenarios import GROUPS, check_round_trip, play
from kit.specs import table
from kit.stored import edited_templates, template_names

OLDER_GROUPS = [name for name, group in GROUPS.items() if not group.get("is_newer")]
DRIVERS = [path for path in programs("driver*") if template_names(path.parent.name)]
ROUNDTRIPS = [path for path in programs("roundtrip") if template_names(path.parent.name)]


def program_id(path):
    return f"{path.parent.name}-{path.name}"


def test_five_languages_have_stored_templates():
    assert [path.parent.name for path in ROUNDTRIPS] == ["go", "java", "python", "rust", "typescript"]


@pytest.mark.parametrize("program", DRIVERS + ROUNDTRIPS, ids=program_id)
def test_the_program_uses_the_stored_templates(program, tmp_path):
    """A program that dropped its arguments would pass the other tests with the built-in templates."""
    arguments = edited_templates(program.parent.name, tmp_path)
    (tmp_path / "README.md.tera").write_text('{{ throw(message="this template was rendered") }}')
    command = [program, SPECS / "rpc", *arguments]
    done = subprocess.run(command, input="", env=environment(), capture_output=True, text=True)
    assert done.returncode != 0 and "this template was rendered" in done.stderr


@pytest.mark.parametrize("group", OLDER_GROUPS)
@pytest.mark.parametrize("program", DRIVERS, ids=program_id)
def test_scenarios_with_stored_templates(program, group, tmp_path):
    entry = GROUPS[group]
    arguments = [*entry.get("arguments", []), *edited_templates(program.parent.name, tmp_path)]
    with Driver(program, (CLIENTS / entry["spec"]).resolve(), *arguments) as driver:
        can_cancel = driver.ask({"ask": "can_cancel"})["yes"]
        for name, scenario in entry["scenarios"].items():
            if can_cancel or "cancel_after_ms" not in scenario["call"]:
                # pytest shows this output on a failure, whose scenario is the last line.
                print(name)
                play(driver, scenario, entry.get("base_path", ""))


@pytest.mark.parametrize("name", ["reports", "hostile"])
@pytest.mark.parametrize("language", [path.parent.name for path in ROUNDTRIPS])
def test_round_trips_with_stored_templates(language, name, tmp_path):
    spec = HOSTILE if name == "hostile" else reports_spec(tmp_path / "spec")
    cases = table(f"{name}.yaml")["values"]
    results = roundtrip(language, spec, cases, *edited_templates(language, tmp_path / "templates"))
    for case, result in zip(cases, results, strict=True):
        check_round_trip(language, case, result)


@pytest.mark.parametrize("language", [path.parent.name for path in ROUNDTRIPS])
def test_newer_constructs_work_or_name_the_template_that_lacks_them(language, tmp_path):
    arguments = edited_templates(language, tmp_path / "templates")
    command = [stonec(), "generate", "--backend", language, "--out", tmp_path / "out", *arguments, SPECS / "types"]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode != 0:
        assert done.returncode == 1 and ".tera" in done.stderr, done.stderr
        return
    cases = table("types.yaml")["values"]
    for case, result in zip(cases, roundtrip(language, SPECS / "types", cases, *arguments), strict=True):
        check_round_trip(language, case, result)


@pytest.mark.parametrize("program", DRIVERS, ids=program_id)
def test_a_spec_with_typed_rejections_works_with_stored_templates(program, tmp_path):
    """Specs like this one are older than typed rejections, so the stored templates must still make their clients."""
    entry = GROUPS["dropbox_app"]
    arguments = [*entry["arguments"], *edited_templates(program.parent.name, tmp_path)]
    with Driver(program, CLIENTS / entry["spec"], *arguments) as driver:
        for name in ["a 403 with the route's tag", "the option makes a route safe to retry"]:
            play(driver, entry["scenarios"][name], entry["base_path"])


@pytest.mark.parametrize("program", DRIVERS, ids=program_id)
def test_credentials_and_statuses_work_or_name_the_template_that_lacks_them(program, tmp_path):
    arguments = edited_templates(program.parent.name, tmp_path / "templates")
    command = [stonec(), "generate", "--backend", program.parent.name, "--out", tmp_path / "out", *arguments]
    done = subprocess.run([*command, SPECS / "http"], capture_output=True, text=True)
    if done.returncode != 0:
        assert done.returncode == 1 and ".tera" in done.stderr, done.stderr
        return
    with Driver(program, SPECS / "http", *arguments) as driver:
        for scenario in GROUPS["bodies"]["scenarios"].values():
            play(driver, scenario, settings=GROUPS["bodies"]["client"])
