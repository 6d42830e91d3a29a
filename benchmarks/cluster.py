"""Two ranks against one thread, the cost of a checkpoint, killed runs, and a simulation of many ranks."""

import argparse
import json
import math
import os
import random
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from suite import ROOT, common_arguments, geometric_mean, measure, questions

MPIRUN = ROOT / "tests" / "distribute" / "on_loopback.sh"

# A question of the suite, and how many of its first unit variables are fixed to bring it within reach.
Choice = tuple[str, int]
TIMED: dict[str, list[Choice]] = {
    "ve": [("dense-64-u20-e0", 0), ("staged-10x5-e0", 19)],
    "search": [
        ("dense-64-u60-e0", 0),
        ("dense-96-u60-e0", 10),
        ("staged-10x5-e0", 6),
        ("staged-20x5-e0", 58),
        ("staged-20x3-e3", 3),
    ],
}
KILLED: dict[str, list[Choice]] = {
    "ve": [("staged-6x5-e0", 0), ("dense-96-u20-e0", 0)],
    "search": [("dense-64-u60-e0", 8)],
}
SIMULATED: dict[str, list[Choice]] = {"ve": [("staged-10x5-e0", 10)], "search": [("dense-96-u60-e0", 3)]}


class Question:
    def __init__(self, choice: Choice, engine: str, options: argparse.Namespace) -> None:
        name, fixed = choice
        entry = next(known.entry for known in questions(options, ["wide"]) if known.name == name)
        self.name = f"{name}, {fixed} fixed, {engine}"
        self.bin: Path = options.bin.resolve()
        model = options.data.resolve() / "bench" / entry["model"]
        self.words = [entry["tool"], model, *entry["args"], "--engine", engine, "--threads", 1, "--json"]
        if fixed:
            self.words += ["--where", ",".join(f"{unit}=0" for unit in entry["args"][1].split(",")[:fixed])]

    def command(self, ranks: int, *extra: object) -> list[object]:
        if ranks == 1:
            return [self.bin / f"unitsel-{self.words[0]}", *self.words[1:], *extra]
        return [MPIRUN, "-n", ranks, self.bin / "unitsel-mpi", *self.words, *extra]

    def confirm(self, answer: dict[str, Any], expected: dict[str, Any]) -> None:
        if answer["status"] != "optimal" or not math.isclose(
            answer["value"], expected["value"], rel_tol=1e-9
        ):
            sys.exit(f"{self.name}: {answer} against {expected}")


def chosen(table: dict[str, list[Choice]], engine: str, options: argparse.Namespace) -> list[Question]:
    return [
        Question(choice, engine, options)
        for choice in table[engine]
        if options.only in choice[0] and options.engine in (None, engine)
    ]


def speed(options: argparse.Namespace) -> None:
    for engine in TIMED:
        gains = []
        for question in chosen(TIMED, engine, options):
            one, two = measure(question.command(1)), measure(question.command(2))
            question.confirm(two.answer, one.answer)
            gains.append(one.wall_seconds / two.wall_seconds)
            print(
                f"{question.name}: one thread {one.wall_seconds:.1f} s ({one.cpu_seconds:.1f} s busy), "
                f"two ranks {two.wall_seconds:.1f} s, {gains[-1]:.2f} times as fast",
                flush=True,
            )
        if gains:
            print(f"{engine}: {geometric_mean(gains):.2f} times as fast in the geometric mean")


def start(command: list[object]) -> "subprocess.Popen[bytes]":
    words = list(map(str, command))
    return subprocess.Popen(
        words, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    )


def cost(options: argparse.Namespace) -> None:
    """Both run at once on one core, so that they meet the same machine."""
    os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
    for question in (question for engine in TIMED for question in chosen(TIMED, engine, options)):
        with tempfile.TemporaryDirectory() as folder:
            saving = [
                "--checkpoint",
                Path(folder) / "saved",
                "--checkpoint-interval",
                options.interval or 300,
            ]
            processes = [start(question.command(1)), start(question.command(1, *saving))]
            answers = [json.load(process.stdout) for process in processes if process.stdout]
            plain, saved = (sum(os.wait4(process.pid, 0)[2][:2]) for process in processes)
        question.confirm(answers[1], answers[0])
        print(
            f"{question.name}: {plain:.2f} s, {saved:.2f} s with a checkpoint: {saved / plain - 1:+.1%}",
            flush=True,
        )


def children_of(process: "subprocess.Popen[bytes]") -> list[str]:
    return Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()


def kill(process: "subprocess.Popen[bytes]", ranks: int, draw: random.Random) -> bool:
    """The process, or one of its ranks. False if they have not all started."""
    children = children_of(process)
    if ranks > 1 and len(children) < ranks:
        return False
    try:
        os.kill(process.pid if ranks == 1 else int(draw.choice(children)), signal.SIGKILL)
    except ProcessLookupError:
        return False
    return True


def kills(options: argparse.Namespace) -> None:
    draw = random.Random(1)
    interval = options.interval or 2
    asked = [question for engine in KILLED for question in chosen(KILLED, engine, options)]
    expected = [measure(question.command(1)) for question in asked]
    killed = {1: 0, 2: 0, 3: 0}
    finished, oldest = 0, 0.0
    while sum(killed.values()) < options.kills:
        question, known = asked[finished % len(asked)], expected[finished % len(asked)]
        with tempfile.TemporaryDirectory() as folder:
            saved = Path(folder) / "saved"
            while True:
                ranks = draw.choice([1, 1, 2, 3])
                began = time.time()
                process = start(
                    question.command(ranks, "--checkpoint", saved, "--checkpoint-interval", interval)
                )
                is_killed = False
                try:
                    process.wait(draw.uniform(0.1, 0.2 + known.wall_seconds / 2))
                except subprocess.TimeoutExpired:
                    is_killed = sum(killed.values()) < options.kills and kill(process, ranks, draw)
                if is_killed and saved.exists() and saved.stat().st_mtime > began:
                    oldest = max(oldest, time.time() - saved.stat().st_mtime)
                try:
                    output = process.communicate(timeout=10 if is_killed else None)[0]
                except subprocess.TimeoutExpired:
                    print(
                        f"mpirun did not end after a kill; its children: {children_of(process)}", flush=True
                    )
                    process.kill()
                    process.wait()
                if process.returncode == 0:
                    break
                if not is_killed:
                    sys.exit(f"{question.name}: exit {process.returncode} without a kill")
                killed[ranks] += 1
        question.confirm(json.loads(output), known.answer)
        finished += 1
        print(f"{question.name}: the same optimum; {sum(killed.values())} kills so far", flush=True)
    print(f"kills by the number of ranks: {killed}; all {finished} questions ended at their optimum")
    print(f"with an interval of {interval} s, the last save was at most {oldest:.2f} s before a kill")


def simulation(options: argparse.Namespace) -> None:
    for question in (question for engine in SIMULATED for question in chosen(SIMULATED, engine, options)):
        print(question.name, flush=True)
        subprocess.run(
            [question.bin.parent / "benchmarks" / "dealing", *map(str, question.words)], check=True
        )


def main() -> None:
    parts = {part.__name__: part for part in (speed, cost, kills, simulation)}
    parser = common_arguments(__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("--engine", choices=TIMED)
    parser.add_argument("--interval", type=float, help="of the checkpoint, in seconds")
    parser.add_argument("--kills", type=int, default=50)
    options = parser.parse_args()
    parts[options.part](options)


if __name__ == "__main__":
    main()
