"""The stages of a picture: names -> layers -> coordinates -> matplotlib. Lengths are in points."""
