"""The mathematics, as pure functions.

Private: the public names are those of the top-level `yardflow` package.
"""

__all__: list[str] = []
