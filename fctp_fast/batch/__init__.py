"""Many instances: where they come from, the workers that solve them, and the stored results."""
