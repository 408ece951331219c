<?xml version="1.0"?>
<package format="3">
  <name>emg_features</name>
  <version>0.1.0</version>
  <description>Causal filters, windows and features of surface EMG.</description>
  <maintainer email="maintainers@myograph.invalid">Myograph maintainers</maintainer>
  <license>Apache-2.0</license>

  <build_depend>python3-dev</build_depend>

  <exec_depend>emg_core</exec_depend>
  <exec_depend>emg_msgs</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-scipy</exec_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
