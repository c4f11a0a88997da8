"""Time tightbound beside other solvers, cross-check the optima, and write a table and a cactus plot.

Each result is saved as it ends, and a second run does only what is missing or was measured on other code.
The instances come from the folder in TIGHTBOUND_DATA, and are generated if that is not set.
"""

import argparse
import json
import os
import platform
import re
import sys
import time
from dataclasses import asdict
from pathlib import Path

import numpy as np

import tightbound as tb
from benchmarks import report, solvers
from benchmarks.sets import OURS, SETS, Share, published_ranges, sample


def parse(argv):
    parser = argparse.ArgumentParser(prog="python -m benchmarks.run", description=__doc__)
    add = parser.add_argument
    add("--quick", action="store_true", help="a few minutes: small samples and short caps")
    add("--sets", nargs="+", choices=SETS, metavar="SET", help="%(choices)s (default: all but mknapcb3)")
    add(
        "--solvers",
        nargs="+",
        choices=solvers.TITLES,
        default=solvers.TITLES,
        metavar="S",
        help="%(choices)s",
    )
    add("--sample", type=int, metavar="N", help="instances of each set for a peer (default: by set)")
    add("--cap", type=float, metavar="S", help="a peer's seconds for an instance (default: by set)")
    add("--instances", type=int, metavar="N", help="use only N evenly spaced instances of each set")
    add("--time-limit", type=float, metavar="S", help="tightbound's seconds for an instance (default: 60)")
    add("--output", type=Path, metavar="FOLDER", help="default: outputs/bench, or outputs/bench-quick")
    add("--report-only", action="store_true", help="run nothing; tabulate the latest saved results")
    arguments = parser.parse_args(argv)
    for name in ("sample", "cap", "instances", "time_limit"):
        if getattr(arguments, name) is not None and not getattr(arguments, name) > 0:
            parser.error(f"--{name.replace('_', '-')} must be positive")
    arguments.output = arguments.output or Path("outputs/bench-quick" if arguments.quick else "outputs/bench")
    arguments.instances = arguments.instances or (6 if arguments.quick else None)
    return arguments


def share_of(solver, entry, arguments):
    size, cap = entry.solvers[solver]
    peer = solver in solvers.PEERS
    if arguments.quick:
        size, cap = size and max(1, size // 3), min(cap, 3 if peer or entry.incumbents else 5)
    if peer or entry.incumbents:  # incumbents compare only at equal time
        return Share(arguments.sample or size, arguments.cap or cap)
    return Share(size, arguments.time_limit or cap)


class Journal:
    """The results so far, one JSON object a line. A later line replaces an earlier one for the same run."""

    def __init__(self, path, source):
        self.path, self.source, self.latest = path, source, {}
        text = path.read_text() if path.exists() else ""
        whole = text[: text.rfind("\n") + 1]
        if whole != text:  # killed in the middle of a line
            os.truncate(path, len(whole))
        for record in map(json.loads, whole.splitlines()):
            if record["source"] == source:
                self.latest[record["set"], record["instance"], record["solver"]] = record

    def has(self, entry, model, solver, cap):
        record = self.latest.get((entry.name, model.name, solver))
        if record is None or record["release"] != solvers.release(solver):
            return False
        return record["cap"] == cap or (record["proven"] and record["seconds"] < cap)

    def add(self, record):
        record = record | {"source": self.source, "hardware": hardware()}
        self.latest[record["set"], record["instance"], record["solver"]] = record
        with self.path.open("a") as file:
            file.write(json.dumps(record) + "\n")


def hardware():
    cpuinfo = Path("/proc/cpuinfo")
    name = re.search(r"model name\s*: (.*)", cpuinfo.read_text()) if cpuinfo.exists() else None
    return f"{name[1] if name else platform.machine()}, {os.cpu_count()} CPUs"


def measure(entry, models, solver, share, journal):
    chosen = [models[k] for k in sample(len(models), share.sample)]
    missing = [model for model in chosen if not journal.has(entry, model, solver, share.cap)]
    print(
        f"{entry.name}, {solver}: {len(missing)} to run, {len(chosen) - len(missing)} saved", file=sys.stderr
    )
    if not missing:
        return
    build = solvers.builder(solver)
    # No solver pays for its imports and first call. The instance is none of those timed.
    build(entry.draw(np.random.default_rng(0), 0.5)).solve(0.2)
    for model in missing:
        prepared = build(model)
        start = time.perf_counter()
        outcome = prepared.solve(share.cap)
        seconds = time.perf_counter() - start
        run = {
            "set": entry.name,
            "instance": model.name,
            "solver": solver,
            "release": solvers.release(solver),
        }
        journal.add(run | asdict(outcome) | {"seconds": seconds, "cap": share.cap})
        if seconds > 1:
            print(
                f"  {model.name}: {seconds:.1f} s, {'' if outcome.proven else 'not '}proven", file=sys.stderr
            )


def main(argv=None):
    arguments = parse(argv)
    data = Path(os.environ["TIGHTBOUND_DATA"]) if os.environ.get("TIGHTBOUND_DATA") else None
    arguments.output.mkdir(parents=True, exist_ok=True)
    journal = Journal(arguments.output / "results.jsonl", "published" if data else "generated")
    known = published_ranges(data) if data else {}
    status = 0
    try:
        for name in arguments.sets or [name for name, entry in SETS.items() if entry.default]:
            entry = SETS[name]
            models = entry.load(data)
            known |= {m.name: (float(m.stated_optimum),) * 2 for m in models if m.stated_optimum is not None}
            models = [models[k] for k in sample(len(models), arguments.instances)]
            for solver in entry.solvers:
                if solver in arguments.solvers and not arguments.report_only:
                    measure(entry, models, solver, share_of(solver, entry, arguments), journal)
    except tb.InputError as error:
        print(f"error: {error}", file=sys.stderr)
        status = 2
    except KeyboardInterrupt:
        status = 130

    records = list(journal.latest.values())
    conflicts = report.disagreements(records, known)
    if any(record["solver"] == OURS for record in records):
        text = report.markdown(records, conflicts)
        (arguments.output / "table.md").write_text(text, encoding="utf-8")
        report.cactus(records, arguments.output / "cactus.png")
        print(text)
        print(f"wrote table.md and cactus.png in {arguments.output}", file=sys.stderr)
    for conflict in conflicts:
        print(f"error: {conflict}", file=sys.stderr)
    return status or int(bool(conflicts))


if __name__ == "__main__":
    sys.exit(main())
