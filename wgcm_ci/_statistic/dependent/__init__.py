"""T on rows that depend on each other. Its numerator stays, and only its variance changes."""

from .serial import are_alike, may_be_serial, serial_effect
from .variance import Correction, correct_for_dependence, design_effect, too_little_information
