"""A live planner for railway freight yards."""
