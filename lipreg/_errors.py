"""The library's own exception."""


class InfeasibleError(ValueError):
    """No fit can meet the slope bounds and the value bounds together."""

    __module__ = "lipreg"
