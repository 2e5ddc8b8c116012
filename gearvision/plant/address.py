"""A plant's address, and keeping its password out of everything that is shown or stored."""

import re

from gearvision.messages.errors import plant_errors

_SCHEME = re.compile(r"postgres(ql)?(\+psycopg)?://")
_BEFORE_THE_HOST = re.compile(r"(://[^:/@\s]*):\S*@")
_AS_AN_OPTION = re.compile(r"(?<=[?&\s])(ssl)?password=[^&\s]*&?", re.IGNORECASE)


def for_libpq(url: str) -> str:
    """Its options, those of TLS among them, pass through as they are."""
    if not _SCHEME.match(url):
        raise plant_errors.NOT_AN_ADDRESS()
    return _SCHEME.sub("postgresql://", url, count=1)


def without_password(text: str) -> str:
    """An address, or any text that may hold one."""
    return _AS_AN_OPTION.sub("", _BEFORE_THE_HOST.sub(r"\1@", text)).rstrip("?&")


def name_of(url: str) -> str:
    return without_password(for_libpq(url))


def require_no_password(url: str) -> None:
    if url and name_of(url) != for_libpq(url):
        raise plant_errors.PASSWORD_IN_THE_ADDRESS()


def require_nothing_like_a_password(url: str) -> None:
    """Of a new address. This also finds one with a space in it, or behind a user's name that has an @."""
    if ":" in url.partition("://")[2].rpartition("@")[0]:
        raise plant_errors.PASSWORD_IN_THE_ADDRESS()
