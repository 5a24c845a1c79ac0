"""Cases measured on a kernel, and what `workset predict` says of them."""

import csv
import dataclasses
import json
import subprocess
from pathlib import Path

PAGE = 4096
KEPT = Path(__file__).resolve().parent / "counts.csv"


@dataclasses.dataclass
class Case:
    """With swap "none", the limit is the smallest that the program survived."""

    kernel: str
    program: str
    reclaim: str
    swap: str
    read_ahead: str
    percent: int  # the limit, as a share of the program's footprint
    limit_pages: int
    major_faults: int  # the median of several runs, which lay between `least` and `most`
    least: int
    most: int
    swap_ins: int
    swap_outs: int
    file_reads: int

    @property
    def setup(self):
        return self.reclaim, self.swap, self.read_ahead

    @property
    def measured(self):
        return self.limit_pages if self.swap == "none" else self.major_faults


def read_cases(path):
    with open(path, newline="") as file:
        return [Case(**{field.name: field.type(row[field.name])
                        for field in dataclasses.fields(Case)}) for row in csv.DictReader(file)]


def write_cases(path, cases):
    with open(path, "w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(field.name for field in dataclasses.fields(Case))
        writer.writerows(map(dataclasses.astuple, cases))


def smallest_surviving(survives, enough, precision):
    """Bisects to within a share of the answer, given a limit that is known to be enough."""
    too_small = 0
    while enough - too_small > enough * precision + 1:
        middle = (too_small + enough) // 2
        too_small, enough = (too_small, middle) if survives(middle) else (middle, enough)
    return enough


def predict(workset, trace, case):
    """The figure that stands against case.measured. `workset` is the start of a command line."""

    def at(pages):
        row, = json.loads(subprocess.run(
            [*workset, "--json", "predict", trace, "--limit", str(pages * PAGE), "--reclaim",
             case.reclaim, "--swap", case.swap, "--read-ahead", case.read_ahead],
            check=True, stdout=subprocess.PIPE).stdout)
        return row

    if case.swap == "none":
        return smallest_surviving(lambda pages: not at(pages)["oom"], 2 * case.limit_pages, 0.002)
    return at(case.limit_pages)["major_faults"]


def error(case, predicted):
    return (predicted - case.measured) / max(case.measured, 1)
