"""What a snapshot is about."""
