"""`python -m pc_integration` is the `wgcm` command."""

from ._cli import main

if __name__ == "__main__":
    raise SystemExit(main())
