"""Peak memory against the plan and the limit, the time of a small question, and growth along a chain."""

import argparse
import tempfile
from pathlib import Path

from suite import ROOT, common_arguments, measure, questions

ALLOWANCE = 50e6
SEARCH_MEMORY = 200 << 20
SEARCH_SECONDS = 5
SIZES = (10_000, 100_000)


def chain_question(tools: Path, folder: Path, length: int) -> list[object]:
    """Each two neighbouring unit variables have a hidden child with an observed child."""
    scopes, tables = [f"1 {unit}" for unit in range(length)], ["2 0.5 0.5"] * length
    for unit in range(length - 1):
        hidden = length + 2 * unit
        scopes += [f"3 {unit} {unit + 1} {hidden}", f"2 {hidden} {hidden + 1}"]
        tables += ["8 0.2 0.8 0.9 0.1 0.3 0.7 0.6 0.4", "4 0.1 0.9 0.6 0.4"]
    model, units, event = (folder / name for name in ("chain.uai", "units.txt", "e1.txt"))
    model.write_text(
        "\n".join(["BAYES", str(len(tables)), "2 " * len(tables), str(len(tables)), *scopes, *tables])
    )
    units.write_text("\n".join(map(str, range(length))))
    event.write_text("\n".join(f"{length + 2 * unit + 1}=0" for unit in range(length - 1)))
    return [tools / "unitsel-rmap", model, "--units", f"@{units}", "--e1", f"@{event}", "--json"]


def peak_bytes(command: list[object], folder: Path | None = None) -> int:
    """Through a small launcher: a child of this process would start at this process's own peak."""
    with tempfile.NamedTemporaryFile("r") as report:
        measure(["time", "-f", "%M", "-o", report.name, *command], folder)
        return 1024 * int(report.read().split()[-1])


def report_search_memory(options: argparse.Namespace) -> None:
    limits = ["--memory-limit", SEARCH_MEMORY, "--time-limit", SEARCH_SECONDS]
    shares = {
        question.name: peak_bytes(question.command("--engine", "search", *limits), question.folder)
        / SEARCH_MEMORY
        for question in questions(options, ["wide", "map"])
    }
    worst = max(shares, key=lambda name: shares[name])
    print(
        f"the search's memory over its limit, in {len(shares)} runs: at most {shares[worst]:.2f}, on {worst}"
    )


def main() -> None:
    options = common_arguments(__doc__).parse_args()
    shares = {}
    for question in questions(options, ["narrow", "wide", "map"]):
        for extra in ([], ["--engine", "ve", "--memory-limit", "8M"]):
            plan = question.ask("--plan", "--time-limit", 0.3, *extra).answer
            if plan["engine"] != "ve" or (plan["estimated_seconds"] or 1) >= 0.5:
                break
            used = peak_bytes(question.command(*extra), question.folder)
            shares[f"{question.name} {' '.join(extra)}"] = used / (1.25 * plan["peak_bytes"] + ALLOWANCE)
    worst = max(shares, key=lambda name: shares[name])
    print(f"memory over 1.25 * plan + 50 MB, in {len(shares)} runs: at most {shares[worst]:.2f}, on {worst}")
    report_search_memory(options)

    small = [
        options.bin / "unitsel-select",
        "examples/churn.bif",
        "--units",
        "Age,Plan,Tenure,Usage",
        "--json",
    ]
    small += ["--objective", "@examples/churn.objective"]
    for label, command in (
        ("true", ["true"]),
        ("--version", [small[0], "--version"]),
        ("the churn example", small),
    ):
        print(f"{label}: {1e3 * min(measure(command, ROOT).wall_seconds for _ in range(40)):.2f} ms")

    figures = []
    with tempfile.TemporaryDirectory() as scratch:
        for length in SIZES:
            command = chain_question(options.bin, Path(scratch), length)
            figures.append((min(measure(command).wall_seconds for _ in range(3)), peak_bytes(command)))
            print(
                f"a chain of {length} unit variables: {figures[-1][0]:.2f} s, {figures[-1][1] / 1e6:.0f} MB"
            )
    (short_seconds, short_bytes), (seconds, size) = figures
    print(f"growth: {seconds / short_seconds:.1f} times the time, {size / short_bytes:.1f} times the memory")


if __name__ == "__main__":
    main()
