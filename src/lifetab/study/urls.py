"""An input's address, without what would let a reader log in."""

import re

SECRET = re.compile(r"token|key|secret|pass|pwd|sig|auth|credential|session|user|login", re.I)
LOGIN = r"(?:[^/]*@|[^/:]*:(?!\d+/)[^@]*@)?"
"""A user and a password, even one with a slash that should have been escaped."""


def public_url(url: str) -> str | None:
    """None unless it is a web address: a `file:` one would name a folder of this machine."""
    if not (parts := re.fullmatch(rf"(?is)(https?://){LOGIN}([^?#]*)\??([^#]*).*", url.strip())):
        return None
    scheme, place, query = parts.groups()
    kept = "&".join(pair for pair in query.split("&") if not SECRET.search(pair.partition("=")[0]))
    return f"{scheme}{place}?{kept}" if kept else f"{scheme}{place}"
