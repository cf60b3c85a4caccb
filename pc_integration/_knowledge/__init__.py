"""What the user knows before a search, and the forms that it comes in."""

from .knowledge import Knowledge, as_knowledge
