"""The insides of Vogel's method. `steps` is the method; the other files keep it incremental."""
