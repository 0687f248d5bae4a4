"""The paper's cost model."""
