"""The `yardflow` command, one module a sub-command."""
