# Lets the messages build against the ROS 2 wheels from PyPI as well as against a sourced ROS 2.

# The wheels have no setup script, so their prefix is found from the Python that holds them.
macro(use_ros_wheels_unless_sourced)
  if(SKBUILD)
    set(Python3_EXECUTABLE "${Python_EXECUTABLE}")
  endif()
  set(Python3_FIND_UNVERSIONED_NAMES FIRST)
  find_package(Python3 REQUIRED COMPONENTS Interpreter)
  execute_process(
    COMMAND "${Python3_EXECUTABLE}" -c
      "import ament_package, pathlib; print(pathlib.Path(ament_package.__file__).parents[4])"
    OUTPUT_VARIABLE ros_prefix OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET
  )
  if(ros_prefix AND EXISTS "${ros_prefix}/share/ament_cmake")
    list(APPEND CMAKE_PREFIX_PATH "${ros_prefix}")
    if("$ENV{AMENT_PREFIX_PATH}" STREQUAL "")
      set(ENV{AMENT_PREFIX_PATH} "${ros_prefix}")
    else()
      set(ENV{AMENT_PREFIX_PATH} "$ENV{AMENT_PREFIX_PATH}:${ros_prefix}")
    endif()
  endif()
endmacro()

# Some targets of the wheels name include folders that were not shipped, which CMake refuses.
function(drop_missing_include_directories)
  get_directory_property(targets IMPORTED_TARGETS)
  foreach(target IN LISTS targets)
    get_target_property(folders ${target} INTERFACE_INCLUDE_DIRECTORIES)
    if(folders)
      set(kept "")
      foreach(folder IN LISTS folders)
        if(NOT IS_ABSOLUTE "${folder}" OR EXISTS "${folder}")
          list(APPEND kept "${folder}")
        endif()
      endforeach()
      set_target_properties(${target} PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "${kept}")
    endif()
  endforeach()
endfunction()
