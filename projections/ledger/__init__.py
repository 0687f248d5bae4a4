"""From frames to answers: spans, one filter and one total."""
