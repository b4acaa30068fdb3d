"""Alerts that no plan raises: one small desk for each. `docs/alerts.md` describes them."""
