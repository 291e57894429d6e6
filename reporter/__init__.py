"""The Liquidity Reporter service.

Its interfaces are the ``reporter`` command and the console's JSON API. Every module in this
package is private and may change; the library for programs is ``bankrisk``.
"""

__all__: list[str] = []
