"""What a computation runs on: memory, files, threads, workers and BLAS. It knows no statistics."""

from .answer import Answer, Key, pair_key
from .cache import Cache, CacheInfo
from .compiled import ANY_ORDER, callee, compiled
from .files import write_atomically
from .linalg import (
    centred_products,
    centred_rows,
    cholesky,
    coefficients_of,
    eliminate,
    inner,
    lower_inner,
    orthonormalise,
    subtract_combinations,
    unit_rows,
    whitener,
)
from .progress import Progress
from .protocol import SearchTest
from .store import Store, fingerprint
from .threads import single_thread
from .workers import Pool
