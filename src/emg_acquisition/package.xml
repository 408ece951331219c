<?xml version="1.0"?>
<package format="3">
  <name>emg_acquisition</name>
  <version>0.1.0</version>
  <description>Live EMG sources, replay, the bag recorder and analog output.</description>
  <maintainer email="maintainers@myograph.invalid">Myograph maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>emg_core</exec_depend>
  <exec_depend>emg_io</exec_depend>
  <exec_depend>emg_msgs</exec_depend>
  <exec_depend>emg_sim</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>rclpy</exec_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
