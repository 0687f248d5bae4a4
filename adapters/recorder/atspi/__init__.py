"""What the accessibility bus offers the recorder."""
