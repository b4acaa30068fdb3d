"""The running system: yard state, planner, worker, web, simulation and commands.

Private: the public names are those of the top-level `yardflow` package.
"""

__all__: list[str] = []
