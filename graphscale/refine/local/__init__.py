"""What no star can see, derived on the data."""
