"""Seeded models of the shapes that analysts fit to data.

In each, the features F0, F1, ... are the unit variables, X is the treatment and Y the outcome.
"""

import itertools
import math
import random
from collections.abc import Callable, Sequence
from pathlib import Path

BENEFIT = [
    "--benefit",
    "100,-60,0,-140",
    "--treatment",
    "X=s1,s0",
    "--outcome",
    "Y=s1",
    "--noise",
    "monotone",
]

Row = Callable[..., Sequence[float]]  # From the parents' states to the variable's distribution.


class Model:
    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)
        self.sizes: dict[str, int] = {}
        self.tables: list[str] = []

    def add(self, name: str, size: int, parents: Sequence[str] = (), row: Row | None = None) -> str:
        """Without `row`, each row is random."""
        self.sizes[name] = size
        lines = [f"probability ( {name}{' | ' if parents else ''}{', '.join(parents)} ) {{"]
        for states in itertools.product(*(range(self.sizes[parent]) for parent in parents)):
            weights = row(*states) if row else [self.random.expovariate(1) + 0.05 for _ in range(size)]
            total = sum(weights)
            label = f"({', '.join(f's{state}' for state in states)})" if parents else "table"
            lines.append(f"  {label} {', '.join(repr(weight / total) for weight in weights)};")
        self.tables.append("\n".join([*lines, "}"]))
        return name

    def add_features(self, count: int, causes: Sequence[str] = ()) -> list[str]:
        """Each also depends on one earlier feature."""
        names: list[str] = []
        for i in range(count):
            earlier = [self.random.choice(names)] if names else []
            names.append(self.add(f"F{i}", self.random.randint(2, 4), [*causes, *earlier]))
        return names

    def add_outcome(self, causes: Sequence[str]) -> "Model":
        self.add("Y", 2, [*causes, self.add("X", 2)])
        return self

    def write(self, path: Path) -> Path:
        variables = (
            f"variable {name} {{ type discrete [ {size} ] {{ {', '.join(f's{i}' for i in range(size))} }}; }}"
            for name, size in self.sizes.items()
        )
        path.write_text("\n".join(["network generated {}", *variables, *self.tables, ""]))
        return path


def latent(features: int, classes: int, seed: int = 1) -> Model:
    """A hidden class causes the features and the response."""
    model = Model(seed)
    model.add_features(features, [model.add("C", classes)])
    return model.add_outcome(["C"])


def findings(features: int, conditions: int, seed: int = 1) -> Model:
    """Hidden conditions cause the features through noisy-or gates, and four of them the response."""
    model = Model(seed)
    hidden = [model.add(f"C{i}", 2) for i in range(conditions)]

    def noisy_or(failures: Sequence[float]) -> Row:
        def row(*present: int) -> Sequence[float]:
            absent = 0.95 * math.prod(itertools.compress(failures, present))
            return absent, 1 - absent

        return row

    for i in range(features):
        gate = noisy_or([model.random.uniform(0.1, 0.8) for _ in range(3)])
        model.add(f"F{i}", 2, model.random.sample(hidden, 3), gate)
    return model.add_outcome(hidden[:4])


def mediated(features: int, seed: int = 1) -> Model:
    """Correlated features feed layers of hidden scores. Each has three causes of its own, and shares one."""
    model = Model(seed)
    layer = model.add_features(features)
    while len(layer) > 3:
        groups = [layer[i : i + 3] for i in range(0, len(layer), 3)]
        for group in groups if len(groups) > 2 else []:
            group.append(model.random.choice([other for other in layer if other not in group]))
        layer = [model.add(f"H{len(model.sizes)}", 3, group) for group in groups]
    return model.add_outcome(layer)


def scorecard(features: int, seed: int = 1) -> Model:
    """The response depends on two sums of whole-number points."""
    model = Model(seed)
    names = model.add_features(features)

    def add_points(name: str, total: str, feature: str) -> str:
        points = [model.random.randint(0, 2) for _ in range(model.sizes[feature])]
        size = model.sizes[total] + max(points)
        return model.add(
            name, size, [total, feature], lambda t, f: [float(i == t + points[f]) for i in range(size)]
        )

    totals = []
    for score in "AB":
        total = model.add(score, 1)
        for feature in names:
            total = add_points(score + feature, total, feature)
        totals.append(total)
    return model.add_outcome(totals)


def chain(features: int, states: int = 2, seed: int = 1) -> Model:
    """Each feature depends on the one before, and the response on the last two."""
    model = Model(seed)
    for i in range(features):
        model.add(f"F{i}", states, [f"F{i - 1}"] if i else [])
    return model.add_outcome([f"F{features - 2}", f"F{features - 1}"])


def fitted() -> dict[str, Model]:
    return {
        "latent-60x4": latent(60, 4),
        "latent-150x8": latent(150, 8),
        "findings-40x10": findings(40, 10),
        "findings-60x15": findings(60, 15),
        "mediated-108": mediated(108),
        "scorecard-60": scorecard(60),
    }
