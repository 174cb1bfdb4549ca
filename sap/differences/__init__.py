"""What differs between two output folders."""
