"""Reading URLs, and taking the secrets out of them."""
