<?xml version="1.0"?>
<package format="3">
  <name>emg_sim</name>
  <version>0.1.0</version>
  <description>The simulated arm, hand and walker, and injected electrode faults.</description>
  <maintainer email="maintainers@myograph.invalid">Myograph maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>emg_core</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-scipy</exec_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
