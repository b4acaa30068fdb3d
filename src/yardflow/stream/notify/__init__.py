"""Delivering the alerts topic to people, through Apprise, apart from the worker."""
