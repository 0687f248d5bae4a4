"""The Bytewax dataflow. Importing this package or its `protocol` does not import Bytewax."""
