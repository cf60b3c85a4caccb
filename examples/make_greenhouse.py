"""Simulate greenhouse.csv, next to this script: 800 plots of tomatoes, with the causal graph

sunlight -> temperature <- vents             temperature -> growth <- fertiliser
watering -> soil_moisture <- temperature     soil_moisture -> mould -> harvest <- growth
"""

from pathlib import Path

import numpy as np
import pandas as pd


def simulate(rows: int = 800, seed: int = 0) -> pd.DataFrame:
    rng = np.random.default_rng(seed)
    sunlight = rng.uniform(2, 12, rows)
    vents = rng.choice(["open", "closed"], rows)
    temperature = 14 + 1.1 * sunlight + 4 * (vents == "closed") + rng.normal(0, 2, rows)
    watering = rng.integers(1, 6, rows)
    soil_moisture = 45 + 5 * watering - 1.2 * temperature + rng.normal(0, 5, rows)
    fertiliser = rng.choice(["unfertilised", "compost", "mineral"], rows)
    boost = 4 * (fertiliser == "compost") + 7 * (fertiliser == "mineral")
    # Growth peaks at a middling temperature, so the two are all but uncorrelated.
    growth = 20 + 14 * np.exp(-(((temperature - 23.7) / 4.5) ** 2)) + boost + rng.normal(0, 3, rows)
    mould = soil_moisture + rng.logistic(0, 5, rows) > 36
    harvest = 0.12 * growth - 0.9 * mould + rng.normal(0, 0.5, rows)
    return pd.DataFrame(
        {
            "plot_id": [f"P{number:03}" for number in range(1, rows + 1)],
            "sunlight": sunlight.round(1),
            "vents": vents,
            "temperature": temperature.round(1),
            "watering": watering,
            "soil_moisture": soil_moisture.round(1),
            "fertiliser": fertiliser,
            "growth": growth.round(1),
            "mould": np.where(mould, "yes", "no"),
            "harvest": harvest.round(2),
        }
    )


if __name__ == "__main__":
    simulate().to_csv(Path(__file__).with_name("greenhouse.csv"), index=False, lineterminator="\n")
