"""From currents to readings, and back: the direct sum and its fast forms."""
