"""What expressions make of terms. Nothing here knows of solutions or tables."""
