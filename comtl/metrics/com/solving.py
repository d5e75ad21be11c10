"""Each package case of one lane solved, in several processes where that pays."""

from contextlib import closing
from dataclasses import replace
from functools import partial

from comtl import progress
from comtl.metrics.com import hosts, per_case
from comtl.metrics.com.model import Model
from comtl.metrics.com.one_grid import Channels, packaged_shortfalls
from comtl.metrics.com.result import ComCase
from comtl.phy.cases import Case
from comtl.verdict.evidence import Evidence
from comtl.verdict.needs import Shortfall
from comtl.workers import map_in_order, raise_error


def solved_cases(model: Model, channels: Channels, evidence: Evidence, jobs: int) -> list[ComCase]:
    """Find the equalisers and COM of each case, and add what that shows of the data to `evidence`.

    With a receiver FFE, `jobs` processes share the cases, or else each case's full search.
    """
    shares_cases = model.has_ffe and not model.full_trials
    solve = partial(_solved, model, channels, 1 if shares_cases else jobs)
    done = map_in_order(solve, model.cases, raise_error, jobs=jobs if shares_cases else 1)
    cases = []
    with progress.task("Cases", len(model.cases)) as advance, closing(done):
        for case, shortfalls in done:
            for shortfall in shortfalls:
                evidence.add("min_com", shortfall)
            cases.append(case)
            advance(1)
    return cases


def _solved(
    model: Model, channels: Channels, jobs: int, case: Case
) -> tuple[ComCase, list[Shortfall]]:
    added = "the packages"
    if model.boards:
        added += f" and host boards ({hosts.lengths_text([model])})"
    paths = model.paths(case, channels)
    shortfalls = packaged_shortfalls(paths, channels, added)
    loss_db, found = model.die_to_die_db(case, channels[0][1]), model.solve(paths, jobs)
    solved = per_case.case_of(case.number, paths, loss_db, found, model.receiver.n_b)
    return replace(solved, hosts=case.hosts), shortfalls
