# What pip compiles. It is not at the root, where colcon would take it for the workspace's only package.
cmake_minimum_required(VERSION 3.18)
project(myograph)

add_subdirectory(../src/emg_msgs emg_msgs)

set(kernels "${CMAKE_CURRENT_SOURCE_DIR}/../src/emg_features/kernels")
file(GLOB sources CONFIGURE_DEPENDS "${kernels}/*.c")
file(READ "${kernels}/flags.txt" flags)
separate_arguments(flags UNIX_COMMAND "${flags}")
find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
Python_add_library(_kernels MODULE WITH_SOABI ${sources})
target_compile_options(_kernels PRIVATE ${flags})
target_link_libraries(_kernels PRIVATE m)
install(TARGETS _kernels DESTINATION "${SKBUILD_PLATLIB_DIR}/emg_features")
