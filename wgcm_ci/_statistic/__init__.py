"""From residuals to a p-value: features, weights, T and its law. Nothing here fits a regression."""

from .dependent import (
    are_alike,
    design_effect,
    may_be_serial,
    serial_effect,
    too_little_information,
)
from .evaluation import evaluate
from .features import (
    SPIKY,
    TRANSFORM_PRIORS,
    TRANSFORMS,
    Label,
    Residuals,
    decorrelated,
    plain_targets,
    stack,
    transforms,
)
from .outcome import NO_REJECTION, Outcome, too_few_rows
from .pvalues import adaptive_aggregate, quantile_aggregate
from .weights import Weights, constant_weight, describe, fixed_weights
