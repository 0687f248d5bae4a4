"""The Bytewax dataflow. Importing this package or its `job` does not import Bytewax."""
