"""Times as people read them."""


def duration_text(seconds: float) -> str:
    """About three digits, in seconds, milliseconds or microseconds."""
    if seconds < 0.0009995:
        return f"{1e6 * seconds:.3g} µs"
    if seconds < 0.9995:
        return f"{1000 * seconds:.3g} ms"
    return f"{seconds:.3g} s" if seconds < 100 else f"{seconds:.0f} s"
