"""Counts in messages."""


def counted(count: float, noun: str) -> str:
    """Such as "1 job" or "1,024 vertices". A mean is rounded."""
    whole = round(count)
    return f"{whole:,} {noun if whole == 1 else 'vertices' if noun == 'vertex' else noun + 's'}"
