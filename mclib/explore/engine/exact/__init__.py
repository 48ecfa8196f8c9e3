"""What theory says of a user's own function, for an explorer to set beside the sample."""
