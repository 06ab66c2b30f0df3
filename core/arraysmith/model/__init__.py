"""What every kind of design shares: quantities, the base design, results, progress and errors."""
