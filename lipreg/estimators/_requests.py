"""An estimator's metadata requests, as plain values.

scikit-learn keeps them in private objects, which one of its releases cannot read from another.
"""

from typing import Any

from sklearn import config_context

Requests = dict[str, dict[str, bool | str | None]]


def plain_requests(request: Any) -> Requests:
    """By method and parameter, from the `MetadataRequest` of any release, or from None."""
    methods = {} if request is None else vars(request)
    return {
        method: dict(part._requests)
        for method, part in methods.items()
        if method != "owner" and getattr(part, "_requests", None)
    }


def restore_requests(estimator: Any, requests: Requests) -> None:
    with config_context(enable_metadata_routing=True):
        for method, aliases in requests.items():
            known = getattr(estimator.get_metadata_routing(), method).requests
            chosen = {name: alias for name, alias in aliases.items() if name in known}
            if chosen:
                getattr(estimator, f"set_{method}_request")(**chosen)
