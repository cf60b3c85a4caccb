"""`python -m pc_integration` is the `wgcm` command."""

from ._command import main

if __name__ == "__main__":
    raise SystemExit(main())
