"""What operators act on."""
