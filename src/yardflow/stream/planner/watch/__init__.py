"""Alerts that watch the yard itself, apart from any one plan."""
