"""An access token for the mail server, by OAuth's client credentials (RFC 6749, section 4.4)."""

import json
import os
import re
import ssl
from contextlib import suppress
from http.client import HTTPException
from urllib.parse import quote_plus, urlencode
from urllib.request import HTTPHandler, HTTPSHandler, OpenerDirector, ProxyHandler

from reporter.delivery.outcomes import ServerError
from reporter.messages import N_, printable_line, without_secrets
from reporter.settings.service import OAuthSettings

_LONGEST_ANSWER = 100_000
_LONGEST_QUOTE = 500


def request_token(oauth: OAuthSettings, trust: ssl.SSLContext, timeout: float) -> str:
    secret = _from_environment(oauth.client_secret_env)
    form = {
        "grant_type": "client_credentials",
        "client_id": _from_environment(oauth.client_id_env),
        "client_secret": secret,
        "scope": oauth.scope,
    }
    # Unlike urlopen, this follows no redirect, and returns a refusal as it does any answer.
    opener = OpenerDirector()
    proxy = ProxyHandler({} if oauth.is_local else None)
    for handler in (proxy, HTTPHandler(), HTTPSHandler(context=trust)):
        opener.add_handler(handler)
    try:
        with opener.open(oauth.token_url, urlencode(form).encode(), timeout) as response:
            answer = _fields(response.read(_LONGEST_ANSWER))
            status = f"{response.status} {response.reason}"
    except (OSError, HTTPException, ValueError) as error:
        words = str(error) or type(error).__name__
    else:
        if re.fullmatch(r"[!-~]+", answer.get("access_token", "")):
            return answer["access_token"]
        words = " ".join((status, answer.get("error", ""), answer.get("error_description", "")))
    cause = printable_line(without_secrets(words, (secret, quote_plus(secret))))
    failure = N_("%(url)s gave no token: %(cause)s")
    raise ServerError(failure, url=oauth.token_url, cause=cause[:_LONGEST_QUOTE])


def _fields(body: bytes) -> dict[str, str]:
    """Empty if it is not a JSON object, as a proxy's error page is not."""
    with suppress(ValueError):
        if isinstance(answer := json.loads(body), dict):
            return {name: value for name, value in answer.items() if isinstance(value, str)}
    return {}


def _from_environment(name: str) -> str:
    if not (value := os.environ.get(name, "").strip()):
        raise ServerError(N_("The environment variable %(name)s is not set."), name=name)
    return value
