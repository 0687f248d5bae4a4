"""Each question, answered once, for the CLI, the MCP server and the Python facade alike."""
