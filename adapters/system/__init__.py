"""What the operating system offers: folders, text files, HTTP, starting at login."""
