"""Reads and writes rosbag2 folders, without ROS."""
