<?xml version="1.0"?>
<package format="3">
  <name>myograph</name>
  <version>0.1.0</version>
  <description>The command line, graph descriptions and launch files of Myograph.</description>
  <maintainer email="maintainers@myograph.invalid">Myograph maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>emg_acquisition</exec_depend>
  <exec_depend>emg_console</exec_depend>
  <exec_depend>emg_core</exec_depend>
  <exec_depend>emg_features</exec_depend>
  <exec_depend>emg_io</exec_depend>
  <exec_depend>emg_sim</exec_depend>
  <exec_depend>intent_decoder</exec_depend>
  <exec_depend>launch</exec_depend>
  <exec_depend>launch_ros</exec_depend>
  <exec_depend>python3-joblib</exec_depend>
  <exec_depend>python3-matplotlib</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-scipy</exec_depend>
  <exec_depend>python3-tqdm</exec_depend>
  <exec_depend>robot_state_publisher</exec_depend>
  <exec_depend>ros2launch</exec_depend>
  <exec_depend>rviz2</exec_depend>
  <exec_depend>servo_bridge</exec_depend>
  <exec_depend>trajectory_kalman</exec_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
