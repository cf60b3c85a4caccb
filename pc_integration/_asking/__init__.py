"""From a table and any test to evidence on pairs of nodes. Only this folder sees both."""

from .dataset import Dataset, make_dataset
from .evidence import Candidates, Evidence, ordered
from .power import PowerCheck
from .tester import Given, Pair, Questions, Tester
