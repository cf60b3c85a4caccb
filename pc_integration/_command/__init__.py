"""The parts of the `wgcm` command: its arguments, its actions, and the text that they print."""
