cmake_minimum_required(VERSION 3.15)
project(naoqi_bridge_msgs)

include(../../../src/emg_msgs/cmake/ros_wheels.cmake)
use_ros_wheels_unless_sourced()

find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(std_msgs REQUIRED)
drop_missing_include_directories()

rosidl_generate_interfaces(${PROJECT_NAME} msg/JointAnglesWithSpeed.msg DEPENDENCIES std_msgs)
ament_package()
