"""From what users hold to plain arrays, or to clear errors."""
