"""What the data is: events, plans, the site file, and readers of people's files.

Private: the public names are those of the top-level `yardflow` package.
"""

__all__: list[str] = []
