"""From a table and any test to evidence on pairs of nodes. Only this folder sees both."""

from .evidence import Candidates, Evidence, ordered
from .sight import Sight
from .subject import Subject, make_subject
from .tester import Given, Pair, Questions, Tester
