"""pyreadstat in a process of its own, since a damaged file can crash it, and with it the user's program."""

import io
import os
import pickle
import subprocess
import sys
from typing import Any


def read_apart(function: str, content: bytes, most_cells: float, **options: Any) -> tuple[Any, Any]:
    """pyreadstat's frame and metadata. With more than `most_cells`, the frame is empty."""
    finished = subprocess.run(
        [sys.executable, "-P", __file__],  # as a script, which loads none of this package
        input=pickle.dumps((function, content, most_cells, options)),
        capture_output=True,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
    )
    if finished.returncode == -9:  # killed, as the system does when memory runs out
        raise MemoryError
    if finished.returncode:
        said = finished.stderr.decode(errors="replace").splitlines() if finished.returncode == 1 else []
        raise ValueError(said[-1].rpartition("Error: ")[2] if said else "its reader crashed")
    return pickle.loads(finished.stdout)


def _serve() -> None:
    import pyreadstat

    function, content, most_cells, options = pickle.load(sys.stdin.buffer)
    read = getattr(pyreadstat, function)
    if function == "read_sas7bcat":
        result = read(io.BytesIO(content), **options)
    else:
        result = _, about = read(io.BytesIO(content), metadataonly=True, **options)
        if (about.number_rows or 0) * about.number_columns <= most_cells:
            result = read(io.BytesIO(content), **options)
    pickle.dump(result, sys.stdout.buffer)


if __name__ == "__main__":
    _serve()
