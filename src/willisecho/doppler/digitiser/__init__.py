"""From the pixels of a scanner's screen to the envelope of its spectrum."""
