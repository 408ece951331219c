cmake_minimum_required(VERSION 3.15)
project(control_msgs)

include(../../../src/emg_msgs/cmake/ros_wheels.cmake)
use_ros_wheels_unless_sourced()

find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(sensor_msgs REQUIRED)
find_package(action_msgs REQUIRED)
drop_missing_include_directories()

rosidl_generate_interfaces(${PROJECT_NAME} msg/GripperCommand.msg action/GripperCommand.action action/ParallelGripperCommand.action DEPENDENCIES sensor_msgs)
ament_package()
