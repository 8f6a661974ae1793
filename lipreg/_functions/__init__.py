"""The public functions, and the text that they share."""
