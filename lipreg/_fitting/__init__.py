"""From arguments to the normal form, through a kernel, to a `Fit` in the caller's terms."""
