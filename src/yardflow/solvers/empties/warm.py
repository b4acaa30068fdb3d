"""What one solve hands to the next."""


class WarmStart:
    pass
