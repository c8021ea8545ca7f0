"""An instance in, a `Solution` out: a method a file, listed in `table` and run by `solving`."""
