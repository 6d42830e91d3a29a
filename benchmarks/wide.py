"""The whole suite under a time limit: what is proven, the gaps left, the choice of engine, and the peers."""

import argparse
import math
import os
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import map_peers
from plots import cactus_plot
from suite import Question, Run, common_arguments, geometric_mean, questions

PEERS = {"and_or": map_peers.and_or, "sharp_ssat": map_peers.sharp_ssat}
LABELS = {"and_or": "AND/OR branch and bound", "sharp_ssat": "SharpSSAT"}
ENGINE_SLACK = 1.5


def is_proven(run: Run) -> bool:
    return bool(run.answer["status"] == "optimal")


def gap(question: Question, run: Run, folder: Path) -> float:
    answer = run.answer
    if answer["unit"] is None:
        return 1
    if question.entry["tool"] != "select":
        return float(1 - 10 ** (answer["log10"] - answer["log10_bound"]))
    return float((answer["bound"] - answer["value"]) / (answer["bound"] - question.files(folder).offset))


def beats_auto(question: Question, auto: Run) -> list[str]:
    """The single engines that are quicker by more than the slack. None needs a longer limit than that."""
    limit = auto.wall_seconds / ENGINE_SLACK
    runs = {engine: question.ask("--engine", engine, "--time-limit", limit) for engine in ("ve", "search")}
    return [
        engine for engine, run in runs.items() if run.output and is_proven(run) and run.wall_seconds < limit
    ]


def race(question: Question, ours: Run, options: argparse.Namespace, folder: Path) -> dict[str, float] | None:
    """The seconds of each peer that proves the optimum; nothing if the question has a denominator."""
    files = question.files(folder)
    if files.e2:
        return None
    seconds = {}
    for name, peer in PEERS.items():
        proof = peer(getattr(options, name), files, folder, options.limit) if getattr(options, name) else None
        if proof is None or proof.seconds > options.limit:
            continue
        expected = map_peers.log10_mass(files, ours.answer, question.tier == "map")
        if is_proven(ours) and not math.isclose(proof.log10, expected, abs_tol=2e-3):
            print(
                f"{question.name}: {LABELS[name]} gives {proof.log10:.4f}, unitsel {expected:.4f}", flush=True
            )
        seconds[name] = proof.seconds
    return seconds


def report_own(asked: list[Question], options: argparse.Namespace, folder: Path) -> dict[str, Run]:
    runs, slower = {}, []
    for question in asked:
        run = runs[question.name] = question.ask("--time-limit", options.limit)
        assert not question.contradicts(run.answer), question.name
        note = (
            f"{run.wall_seconds:7.3f} s" if is_proven(run) else f"open, gap {gap(question, run, folder):.2%}"
        )
        quicker = beats_auto(question, run) if is_proven(run) else []
        slower += [question.name] if quicker else []
        print(
            f"{question.name:30}{question.tier:8}{run.answer['engine']:8}{note}  {' '.join(quicker)}",
            flush=True,
        )
    for tier in ("narrow", "wide", "map"):
        names = [question.name for question in asked if question.tier == tier]
        print(f"{tier}: {sum(is_proven(runs[name]) for name in names)} of {len(names)} proven")
    known = [
        runs[question.name] for question in asked if question.tier == "wide" and question.entry.get("optimum")
    ]
    longest = max((run.wall_seconds for run in known), default=0)
    print(f"{len(known)} wide with a known optimum: at most {longest:.2f} s")
    print(
        f"auto is over {ENGINE_SLACK} times a single engine on {len(slower)}: {', '.join(slower)}", flush=True
    )
    return runs


def main() -> None:
    parser = common_arguments(__doc__)
    parser.add_argument("--and-or", type=Path, help="the AND/OR solver's executable")
    parser.add_argument("--sharp-ssat", type=Path, help="SharpSSAT's executable")
    parser.add_argument("--plot", type=Path, help="where to draw the cactus plot")
    options = parser.parse_args()
    asked = questions(options, ["narrow", "wide", "map"])
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(os.cpu_count()) as pool:
        runs = report_own(asked, options, Path(scratch))
        # The peers have one thread each and are timed by the processor, so they run side by side.
        results = pool.map(
            lambda question: race(question, runs[question.name], options, Path(scratch)), asked
        )
        raced = {
            question.name: seconds
            for question, seconds in zip(asked, results, strict=True)
            if seconds is not None
        }
    best = {name: min(seconds.values()) for name, seconds in raced.items() if seconds}
    ratios = [
        seconds / runs[name].wall_seconds
        for name, seconds in best.items()
        if seconds > 0.1 and is_proven(runs[name])
    ]
    solved = {"unitsel": [runs[name].wall_seconds for name in raced if is_proven(runs[name])]}
    solved |= {
        LABELS[peer]: [seconds[peer] for seconds in raced.values() if peer in seconds]
        for peer in PEERS
        if getattr(options, peer)
    }
    for name, seconds in raced.items():
        print(
            f"{name:30}{runs[name].wall_seconds:7.3f} s",
            *(f"{peer} {time:.3f} s" for peer, time in seconds.items()),
        )
    print(
        f"of {len(raced)} without a denominator:",
        ", ".join(f"{name} proves {len(times)}" for name, times in solved.items()),
    )
    print("proven by a peer alone:", [name for name in best if not is_proven(runs[name])])
    print(f"{geometric_mean(ratios):.1f} times the best peer, on the {len(ratios)} where it needs over 0.1 s")
    if options.plot:
        cactus_plot(solved, options.limit, f"The {len(raced)} questions without a denominator", options.plot)


if __name__ == "__main__":
    main()
