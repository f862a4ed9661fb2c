"""An input's address, without what would let a reader log in."""

import re

SECRET = re.compile(r"token|key|secret|pass|pwd|sig|auth|credential|session|user|login", re.I)


def public_url(url: str) -> str | None:
    """None unless it is a web address: a `file:` one would name a folder of this machine."""
    if not (parts := re.fullmatch(r"(?is)(https?://)(?:[^/]*@)?([^?#]*)\??([^#]*).*", url.strip())):
        return None
    scheme, place, query = parts.groups()
    kept = "&".join(pair for pair in query.split("&") if not SECRET.search(pair.partition("=")[0]))
    return f"{scheme}{place}?{kept}" if kept else f"{scheme}{place}"
