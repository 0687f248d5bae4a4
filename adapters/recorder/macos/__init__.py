"""What macOS offers the recorder."""
