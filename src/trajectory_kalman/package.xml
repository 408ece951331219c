<?xml version="1.0"?>
<package format="3">
  <name>trajectory_kalman</name>
  <version>0.1.0</version>
  <description>End-effector trajectories from EMG features, by regression and a Kalman filter.</description>
  <maintainer email="maintainers@myograph.invalid">Myograph maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>emg_core</exec_depend>
  <exec_depend>emg_features</exec_depend>
  <exec_depend>nav_msgs</exec_depend>
  <exec_depend>python3-filterpy-pip</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-scipy</exec_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
