cmake_minimum_required(VERSION 3.15)
project(emg_msgs)

include(cmake/ros_wheels.cmake)
include(cmake/self_contained.cmake)
use_ros_wheels_unless_sourced()

find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(std_msgs REQUIRED)
drop_missing_include_directories()

if(SKBUILD)
  find_own_libraries_by_rpath()
endif()

file(GLOB interfaces CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" msg/*.msg srv/*.srv)
rosidl_generate_interfaces(${PROJECT_NAME} ${interfaces} DEPENDENCIES std_msgs)

if(SKBUILD)
  load_type_support_eagerly()
endif()

ament_export_dependencies(rosidl_default_runtime)
ament_package()
