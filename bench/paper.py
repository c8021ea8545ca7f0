"""Regenerate the paper's tables: python -m bench.paper [FOLDER]

FOLDER, by default $FCTP_BENCHMARKS, holds the public instances with reference.csv and published-37.csv.
The tables are printed as Markdown, as they stand in docs/paper.md.
"""

import argparse
import csv
import os
from collections.abc import Iterable, Sequence
from itertools import groupby
from pathlib import Path

import fctp_fast as fctp
from fctp_fast.comparison import paired_tests

Rows = list[dict[str, str]]


def markdown(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def number(value: float | str) -> str:
    return f"{round(float(value), 2):.10g}" if value != "" else ""


def worked_example() -> str:
    instance = fctp.example()
    rows = []
    for count, step in enumerate(fctp.explain(instance), 1):
        choice = ["last line", ""]
        if step.line is not None:
            label = instance.source_label if step.line[0] == "row" else instance.destination_label
            choice = [label(step.line[1]), f"{step.penalty:.2f}"]
        route = f"{instance.source_label(step.row)} to {instance.destination_label(step.col)}"
        rows.append([count, *choice, route, number(step.quantity)])
    return markdown(["step", "line", "penalty", "route", "quantity"], rows)


def gottlieb_costs(folder: Path, reference: Rows, published: Rows) -> str:
    printed = {row["problem"]: row for row in published}
    rows = []
    for entry in reference:
        if not entry["file"].startswith("gottlieb/"):
            continue
        name, optimum = Path(entry["file"]).stem, float(entry["best_known"])
        instance, paper = fctp.read(folder / entry["file"]), printed.get(name, {})
        vogel, balinski = fctp.solve(instance), fctp.solve(instance, "balinski")
        costs = [paper.get("vogel", ""), vogel.cost, paper.get("balinski", ""), balinski.cost]
        relaxed = fctp.relaxed_cost(instance, vogel)
        estimate = f"**{number(relaxed)}**" if relaxed > optimum else number(relaxed)
        rows.append([name, *map(number, [*costs, fctp.lower_bound(instance)]), estimate, number(optimum)])
    header = ["paper: heuristic", "`vogel`", "paper: Balinski", "`balinski`", "Balinski's bound"]
    return markdown(["instance", *header, "relaxed cost", "optimum"], rows)


def statistics(first: Sequence[float], second: Sequence[float]) -> list[str]:
    tests = paired_tests(first, second)
    figures = ["" if value is None else f"{value:.3f}" for value in (tests.t, tests.t_p, tests.wilcoxon_p)]
    figures[1:] = [p.replace("0.000", "< 0.001") for p in figures[1:]]
    return [f"{tests.wins} / {tests.ties} / {tests.losses}", number(tests.mean_difference), *figures]


def against_balinski(folder: Path, reference: Rows, published: Rows) -> str:
    printed = [[float(row[method]) for row in published] for method in ("vogel", "balinski")]
    rows = [["the paper's table, as printed", len(published), "", "", *statistics(*printed)]]
    known = sorted((row for row in reference if row["best_known"]), key=lambda row: row["file"].split("/"))
    for group, entries in groupby(known, key=lambda row: row["file"].partition("/")[0]):
        best = {row["file"]: float(row["best_known"]) for row in entries}
        instances = (fctp.Instance(*fctp.read(folder / file).arrays, name=file) for file in best)
        comparison = fctp.compare(instances, ["vogel", "balinski"], reference=best)
        gaps = [f"{method['mean_gap']:.1%}" for method in comparison.summary()]
        rows.append([group, len(comparison.instances), *gaps, *statistics(*comparison.costs.T)])
    header = ["wins / ties / losses", "mean difference", "t", "p", "Wilcoxon p"]
    return markdown(["set", "instances", "`vogel` gap", "`balinski` gap", *header], rows)


def tables(folder: Path) -> dict[str, str]:
    reference, published = (
        list(csv.DictReader((folder / name).read_text().splitlines()))
        for name in ("reference.csv", "published-37.csv")
    )
    return {
        "The worked example": worked_example(),
        "Gottlieb's instances": gottlieb_costs(folder, reference, published),
        "Against Balinski's plan": against_balinski(folder, reference, published),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=os.environ.get("FCTP_BENCHMARKS") or None)
    folder = parser.parse_args().folder
    if folder is None:
        parser.error("give the folder of public instances, or set FCTP_BENCHMARKS")
    try:
        print("\n\n".join(f"## {title}\n\n{table}" for title, table in tables(folder).items()))
    except (fctp.FctpError, OSError) as error:
        parser.exit(1, f"error: {error}\n")


if __name__ == "__main__":
    main()
