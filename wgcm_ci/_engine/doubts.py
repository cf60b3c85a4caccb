"""Marks an outcome that the rows cannot carry."""

from .._statistic import Outcome, too_little_information


def with_doubts_of_rows(outcome: Outcome) -> Outcome:
    sample = outcome.given.sample
    if not outcome.driver or sample.grouping is None:
        return outcome
    reason = too_little_information(sample, outcome.x, outcome.y)
    return outcome._replace(reason=reason) if reason else outcome
