import csv
import json
import time
from dataclasses import fields
from pathlib import Path

import psutil

import fctp_fast as fctp

#: Generous, because it is reached only by a test that fails.
PATIENCE = 180
BATCH = ("-m", "fctp_fast", "batch")


def read_rows(path):
    with open(path, newline="", encoding="utf-8") as file:
        if Path(path).suffix == ".csv":
            return list(csv.DictReader(file, strict=True))
        return [json.loads(line) for line in file]


def untimed(rows):
    return [{**row, "seconds": None} for row in rows]


def costs(rows):
    return [float(row["cost"]) for row in rows]


def one_by_one(instances, *method, **options):
    return [fctp.solve(instance, *method, **options).cost for instance in instances]


def plan(solution):
    """Everything about a solution except its time."""
    values = {field.name: getattr(solution, field.name) for field in fields(solution)}
    values |= {"seconds": None, "zero_cells": [] if solution.zero_cells is None else solution.zero_cells}
    return {name: value.tolist() if hasattr(value, "tolist") else value for name, value in values.items()}


def write_files(folder, count):
    instances = fctp.generate_batch(count, 5, 6)
    Path(folder).mkdir(parents=True, exist_ok=True)
    for index, instance in enumerate(instances):
        fctp.write(instance, Path(folder, f"n{index}.fctp"))
    return instances


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.005)
    return value


def wait_for_size(path, size):
    wait_until(lambda: path.exists() and path.stat().st_size > size)


def ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
