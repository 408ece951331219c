<?xml version="1.0"?>
<package format="3">
  <name>intent_decoder</name>
  <version>0.1.0</version>
  <description>Motion classes from EMG features.</description>
  <maintainer email="maintainers@myograph.invalid">Myograph maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>emg_core</exec_depend>
  <exec_depend>emg_features</exec_depend>
  <exec_depend>emg_msgs</exec_depend>
  <exec_depend>python3-joblib</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-scipy</exec_depend>
  <exec_depend>python3-sklearn</exec_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
