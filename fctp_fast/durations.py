"""Times as people read them."""


def duration_text(seconds: float) -> str:
    """About three digits, in seconds or milliseconds."""
    if seconds < 0.9995:
        return f"{1000 * seconds:.3g} ms"
    return f"{seconds:.3g} s" if seconds < 100 else f"{seconds:.0f} s"
