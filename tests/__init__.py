from pathlib import Path

ROOT = Path(__file__).parents[1]
SAMPLES = ROOT / "tests" / "samples"
"""Files that earlier releases wrote. They never change."""
