"""The Faust worker. Start at `pipeline.py`."""
