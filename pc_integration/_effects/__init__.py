"""From a graph to the size of an effect: what to adjust for, in each way that the graph can be read."""

from .front import Effect, effect, find_effect, possible_causes
