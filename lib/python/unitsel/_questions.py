"""The questions that a model answers."""

from __future__ import annotations

from typing import Any, Literal

from unitsel import _scoring
from unitsel._call import call, translated
from unitsel._language import (
    Construction,
    DecimalMark,
    Engine,
    Event,
    Names,
    Noise,
    NoiseOrAny,
    Path,
    Payoffs,
    Role,
    Text,
    Vocabulary,
    WidthMethod,
)
from unitsel._results import Solution, Width, query_result
from unitsel._tables import Table


class Questions:
    """The part of `Model` that asks."""

    _handle: object

    @property
    def _vocabulary(self) -> Vocabulary:
        raise NotImplementedError

    def _ask(self, operation: str, keywords: dict[str, Any]) -> Any:
        return call(operation, {"model": self._handle, **translated(keywords, self._vocabulary)})

    def select(
        self,
        units: Names | None = None,
        objective: Text | None = None,
        *,
        all_roots: bool = False,
        benefit: Payoffs | None = None,
        treatment: Role | None = None,
        outcome: Role | None = None,
        given: Event | None = None,
        noise: NoiseOrAny | None = None,
        top: int | None = None,
        conditions: int | None = None,
        by: Literal["gain", "value"] | None = None,
        where: Event | None = None,
        min_share: float | None = None,
        max_share: float | None = None,
        drop_irrelevant: bool = False,
        explain: bool = False,
        output: Path | None = None,
        plot: Path | None = None,
        construction: Construction | None = None,
        engine: Engine | None = None,
        gap: float | None = None,
        seed: int | None = None,
        order: Names | None = None,
        no_prune: bool = False,
        plan: bool = False,
        trace: bool = False,
        checkpoint: Path | None = None,
        checkpoint_interval: float | None = None,
        threads: int | None = None,
        time_limit: float | None = None,
        memory_limit: float | str | None = None,
        progress: bool | None = None,
    ) -> Solution:
        """Find the unit, or the segment, with the highest value of a causal objective.

        A limit or Ctrl-C gives a warning, and the best answer so far with a proven bound.

        Args:
            units: The unit variables: a list, or a string such as "Age,Plan" or "U_*".
            objective: A weighted sum such as "P(Y[X=a]=y) - P(Y[X=b]=y)", or a `Path` to one.
            all_roots: Take every root as a unit variable.
            benefit: In place of `objective`, the payoffs for treating a responder, an always-taker, a
                never-taker and a contrarian.
            treatment: With `benefit`: ("Offer", "yes", "no") or "Offer=yes,no", the treated state first.
            outcome: With `benefit`: ("Renew", "yes") or "Renew=yes".
            given: With `benefit`, a condition on every term.
            noise: How a variable without an equation behaves in several worlds at once. With `benefit`,
                "any" assumes nothing, gives each `range`, and seeks the best worst case.
            top: Rank so many.
            conditions: Seek a segment, a rule of at most so many conditions, in place of a whole unit.
            by: What a segment maximises; by default its gain, which is its share times its value.
            where: Keep the units of which this holds: {"Age": ["young", "middle"]}, or an event as a string.
            min_share: Leave out what is a smaller share of the population.
            max_share: Leave out the segments that are a larger share.
            drop_irrelevant: Take the variables that cannot change the value out of the unit set.
            explain: Add each term's probability for the winner, as `explanation`.
            output: Also write the ranking to this CSV file.
            plot: Also draw the ranking in this SVG file.
            construction: The objective model: only what matters, or whole triplets as in the paper.
            engine: Variable elimination, branch and bound, or one unit after another.
            gap: Stop once bound - value is at most this share of bound - least payoff.
            seed: Varies the random choices, and so the time and the choice among ties.
            order: Eliminate in this order: all variables, the unit variables last.
            no_prune: Keep every variable and evidence factor, as the paper does.
            plan: Only report the engine, the width, the work and the peak memory.
            trace: Add the steps of the elimination, as `trace`.
            checkpoint: Save the work to this file now and then, and on a stop. The same call goes on from it.
            checkpoint_interval: The most seconds of work that a kill may lose; 300 by default.
            threads: All cores by default.
            time_limit: In seconds.
            memory_limit: In bytes, or such as "4G"; three quarters of the machine's by default.
            progress: Whether long work shows a bar; by default, in a terminal or a notebook.
        """
        return Solution(self._ask("select", locals()))

    def rmap(
        self,
        units: Names | None = None,
        e1: Event | None = None,
        e2: Event | None = None,
        *,
        all_roots: bool = False,
        threshold: float | None = None,
        top: int | None = None,
        engine: Engine | None = None,
        gap: float | None = None,
        seed: int | None = None,
        order: Names | None = None,
        no_prune: bool = False,
        plan: bool = False,
        trace: bool = False,
        checkpoint: Path | None = None,
        checkpoint_interval: float | None = None,
        threads: int | None = None,
        time_limit: float | None = None,
        memory_limit: float | str | None = None,
        progress: bool | None = None,
    ) -> Solution:
        """Reverse-MAP: find the unit u with the highest Pr(e1 | u, e2).

        Args:
            e1: The event to make likely, such as {"Renew": "yes"}.
            e2: The condition.
            threshold: Stop as soon as it is known whether the optimum `exceeds` this.

        The other arguments are those of `select`.
        """
        return Solution(self._ask("rmap", locals()))

    def map(
        self,
        units: Names | None = None,
        evidence: Event | None = None,
        *,
        all_roots: bool = False,
        top: int | None = None,
        engine: Engine | None = None,
        gap: float | None = None,
        seed: int | None = None,
        order: Names | None = None,
        no_prune: bool = False,
        plan: bool = False,
        trace: bool = False,
        checkpoint: Path | None = None,
        checkpoint_interval: float | None = None,
        threads: int | None = None,
        time_limit: float | None = None,
        memory_limit: float | str | None = None,
        progress: bool | None = None,
    ) -> Solution:
        """Marginal MAP: find the unit u with the highest Pr(u, evidence).

        Args:
            evidence: Such as {"Renew": "no"}.

        The other arguments are those of `select`.
        """
        return Solution(self._ask("map", locals()))

    def query(
        self,
        expression: Text,
        at: Event | None = None,
        *,
        noise: Noise | None = None,
        threads: int | None = None,
        time_limit: float | None = None,
        memory_limit: float | str | None = None,
        progress: bool | None = None,
    ) -> Any:
        """Evaluate an observational, interventional or counterfactual expression.

        Args:
            expression: Such as "P(Y[X=a]=y | X=b, Y=n)", or with no state "P(Y | Z=z)".
            at: The unit or the segment on which every term is conditioned.

        The other arguments are those of `select`.

        Returns:
            A `Number`, which is a float; for an expression with no state a `Distribution`, which is a dict.

        Raises:
            UndefinedError: The condition has probability zero.
        """
        return query_result(self._ask("query", locals()))

    def score(
        self,
        data: Table,
        units: Names | None = None,
        objective: Text | None = None,
        *,
        all_roots: bool = False,
        benefit: Payoffs | None = None,
        treatment: Role | None = None,
        outcome: Role | None = None,
        given: Event | None = None,
        noise: NoiseOrAny | None = None,
        no_prune: bool = False,
        output: Path | None = None,
        decimal: DecimalMark | None = None,
        threads: int | None = None,
        time_limit: float | None = None,
        memory_limit: float | str | None = None,
        progress: bool | None = None,
    ) -> Any:
        """Give each row of a table the objective's value for its unit, or NaN if that is not eligible.

        A missing cell takes its variable out of that row's unit. A number finds its interval.

        Args:
            data: A pandas or Dask frame, a dict of columns, a NumPy record array, a two-dimensional array
                whose columns are the `units`, or the path of a CSV file.
            output: For a CSV file: the copy to write, with the scores appended.
            decimal: For a CSV file: its decimal mark.

        The other arguments are those of `select`.

        Returns:
            For a frame, a Series on its index, which is lazy for Dask; its `attrs` name any noise model that
            was assumed. For a file, the counts of rows. Otherwise an array, or without NumPy a list.
            With noise="any" there are two columns, `value` and `upper`.
        """
        keywords = dict(locals())
        return _scoring.score(self, keywords.pop("data"), keywords)

    def treewidth(
        self,
        units: Names | None = None,
        *,
        all_roots: bool = False,
        method: WidthMethod | None = None,
        order: Names | None = None,
        td: Path | None = None,
        threads: int | None = None,
        time_limit: float | None = None,
        memory_limit: float | str | None = None,
        progress: bool | None = None,
    ) -> Width:
        """Find the treewidth of the moral graph, with `units` eliminated last. See `unitsel.treewidth`."""
        return Width(self._ask("treewidth", locals()))
