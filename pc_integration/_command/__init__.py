"""The `wgcm` command: its arguments, its actions, and the text that they print."""

from .entry import main
