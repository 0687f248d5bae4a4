"""Reading window titles: one module for each way in which programs write them."""
