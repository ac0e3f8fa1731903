"""Who may use the web routes. Any page in the user's browser can send requests to loopback, so that is not enough."""

import contextlib
import hmac
from collections.abc import Iterable
from email.message import Message
from http import HTTPStatus
from urllib.parse import urlsplit

from phayang.daemon.config import WebConfig, is_loopback

COOKIE = "phayang_token"


class Refusal(Exception):
    def __init__(self, status: HTTPStatus, message: str) -> None:
        super().__init__(message)
        self.status = status


def check_site(headers: Message, config: WebConfig) -> None:
    host = headers.get("Host", "").lower()
    # Another site can point its own name at 127.0.0.1. It does not know the token, if there is one.
    if config.token is None and not _names_loopback(host):
        raise Refusal(HTTPStatus.FORBIDDEN, "unknown Host. Use localhost, or set a token in [web].")
    origin = headers.get("Origin")
    if origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}", *config.origins):
        raise Refusal(HTTPStatus.FORBIDDEN, "this page's origin is not allowed. Add it to 'origins' in [web].")


def check_token(headers: Message, in_query: Iterable[str], config: WebConfig) -> None:
    if config.token is None:
        return
    scheme, _, bearer = headers.get("Authorization", "").partition(" ")
    cookies = (cookie.strip().partition("=") for cookie in headers.get("Cookie", "").split(";"))
    offered = [*in_query, *(value for name, _, value in cookies if name == COOKIE)]
    offered += [bearer.strip()] if scheme.lower() == "bearer" else []
    if not any(hmac.compare_digest(token.encode(errors="replace"), config.token.encode()) for token in offered):
        raise Refusal(HTTPStatus.UNAUTHORIZED, "a token is needed. Send Authorization: Bearer TOKEN, or ?token=TOKEN.")


def _names_loopback(host: str) -> bool:
    with contextlib.suppress(ValueError):
        parts = urlsplit(f"//{host}")
        return parts.netloc == host and "@" not in host and is_loopback(parts.hostname or "")
    return False
