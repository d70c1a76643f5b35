"""Prints the results of `benches/run` as Markdown tables, and decides which of them are failures."""

import statistics

from jobs import Job

# A job may take at most this many times as long as it does with the baseline binary.
MAX_SLOWDOWN = 1.05


def slowdown(job: Job, baseline: Job) -> float:
    """The median ratio of each run to the baseline's run next to it in time.

    A change in the machine's speed affects both runs of a pair, and the median ignores the pairs that it splits.
    """
    return statistics.median(new / old for new, old in zip(job.seconds, baseline.seconds, strict=True))


class Report:
    """Prints tables, and collects in `failures` a line for each missed target."""

    def __init__(self) -> None:
        self.failures: list[str] = []

    def judge(self, job: Job, figure: str, target: float | None, is_met: bool) -> str:
        """Returns the table cell for a figure, and records a missed target."""
        if target is None:
            return figure
        if not is_met:
            self.failures.append(f"`{job.name}`: {figure}, but the target is {target}")
        return f"{figure} ({'target' if is_met else 'MISSES'} {target})"

    def against_peers(self, jobs: list[Job], peers: list[Job]) -> None:
        """Speed against stone and protoc, and memory. Without peers, only memory is judged."""
        medians = {peer.name: peer.median for peer in peers}
        print("| Job | Median time | Against stone | Against protoc | Peak memory |\n|---|---|---|---|---|")
        for job in [*peers, *(job for job in jobs if job.speedups)]:
            cells = ["", ""]
            for column, (peer, target) in enumerate(job.speedups.items() if peers else []):
                ratio = medians[peer] / job.median
                figure = f"{ratio:.{0 if ratio > 10 else 1}f} times"
                cells[column] = self.judge(job, figure, target, ratio >= (target or 0))
            limit = job.max_megabytes
            cells.append(self.judge(job, f"{job.megabytes:.0f} MB", limit, job.megabytes <= (limit or 0)))
            print(f"| `{job.name}` | {job.median * 1000:.0f} ms | {' | '.join(cells)} |")

    def against_each_other(self, jobs: list[Job]) -> None:
        """The jobs that have no peer, each against another stonec job."""
        medians = {job.name: job.median for job in jobs}
        print("\n| Job | Median time | As long as |\n|---|---|---|")
        for job in jobs:
            if job.max_time:
                other, limit = job.max_time
                ratio = job.median / medians[other]
                cell = self.judge(job, f"{ratio:.1f} times `{other}`", limit, ratio <= limit)
                print(f"| `{job.name}` | {job.median * 1000:.1f} ms | {cell} |")

    def against_baseline(self, pairs: list[tuple[Job, Job]]) -> None:
        """Each job against the same job of the baseline binary."""
        print("\n| Job | Median time | Baseline | Pairs of runs | As long as |\n|---|---|---|---|---|")
        for job, baseline in pairs:
            ratio = slowdown(job, baseline)
            cell = self.judge(job, f"{ratio:.3f} times the baseline", MAX_SLOWDOWN, ratio <= MAX_SLOWDOWN)
            times = f"{job.median * 1000:.1f} ms | {baseline.median * 1000:.1f} ms"
            print(f"| `{job.name}` | {times} | {len(job.seconds)} | {cell} |")
