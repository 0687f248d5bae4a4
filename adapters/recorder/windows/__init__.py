"""What Windows offers the recorder."""
