"""The test as other libraries take one. None of them is a dependency, so none is imported here."""

from .fronts import for_pgmpy, for_tigramite
