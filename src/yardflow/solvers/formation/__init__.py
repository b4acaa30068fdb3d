"""Which train to form. Start at `situation.py`; `docs/methods/formation.md` has the method."""
