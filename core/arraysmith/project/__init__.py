"""Project files, the built-in examples, and the one table of design kinds."""
