"""Where a station listens for its line controller. Only numbers are taken, since a name can come to mean another."""

from ipaddress import ip_address

from gearvision.messages.errors import line_errors


def endpoint_of(address: str) -> tuple[str, int]:
    """From 192.168.0.5:502, or [::1]:502. Port 0 asks for any free one."""
    host, _, port = address.rpartition(":")
    try:
        if 0 <= int(port) <= 0xFFFF:
            return str(ip_address(host.removeprefix("[").removesuffix("]"))), int(port)
    except ValueError:
        pass
    raise line_errors.NOT_AN_ENDPOINT(address=address)


def controller_of(address: str) -> str:
    try:
        return str(ip_address(address)) if address else ""
    except ValueError as error:
        raise line_errors.NOT_A_CONTROLLER(address=address) from error
