"""`benches/run` reports a missed target as a failure. The measurements here are made up, so nothing is timed."""

import sys
from pathlib import Path

import pytest

sys.path.append(str(Path(__file__).resolve().parents[2] / "benches"))
from jobs import Job
from report import Report


def job(name, seconds, **settings):
    return Job(name, action=None, seconds=seconds, **settings)


@pytest.mark.parametrize(
    ("seconds", "megabytes", "failures"),
    [
        (1, 40, []),
        (2, 40, ["`check`: 5.0 times, but the target is 10"]),
        (1, 41, ["`check`: 41 MB, but the target is 40"]),
    ],
)
def test_targets_against_a_peer(seconds, megabytes, failures):
    check = job("check", [seconds], megabytes=megabytes, speedups={"peer": 10}, max_megabytes=40)
    report = Report()
    report.against_peers([check], [job("peer", [10])])
    assert report.failures == failures


def test_a_target_against_another_job():
    report = Report()
    limited = [job(name, [seconds], max_time=("check", 3)) for name, seconds in [("fmt", 3), ("lsp", 4)]]
    report.against_each_other([job("check", [1]), *limited])
    assert report.failures == ["`lsp`: 4.0 times `check`, but the target is 3"]


@pytest.mark.parametrize(
    ("factor", "failures"),
    [(1.04, []), (1.06, ["`go`: 1.060 times the baseline, but the target is 1.05"])],
)
def test_a_slowdown_is_found_despite_noise(factor, failures):
    # The machine's speed drifts, and one run of each binary is interrupted.
    drift = [1, 1, 2, 3, 2, 1, 1]
    new, old = [seconds * factor for seconds in drift], list(drift)
    new[0] = old[1] = 50
    report = Report()
    report.against_baseline([(job("go", new), job("go", old))])
    assert report.failures == failures
