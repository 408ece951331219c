# pip installs into a venv, whose lib/ is not on the library path of a sourced ROS 2.

# Call before the targets are made. The Python extensions lie three folders below the libraries.
macro(find_own_libraries_by_rpath)
  set(CMAKE_INSTALL_RPATH "$ORIGIN;$ORIGIN/../../..")
endmacro()

# ROS opens these by bare name, which ignores our RPATH but finds a library that is already loaded.
function(load_type_support_eagerly)
  set(dispatcher ${PROJECT_NAME}__rosidl_typesupport_c)
  set_property(TARGET ${dispatcher} APPEND PROPERTY LINK_OPTIONS "LINKER:--no-as-needed")
  foreach(kind fastrtps_c introspection_c)
    if(TARGET ${PROJECT_NAME}__rosidl_typesupport_${kind})
      set_property(TARGET ${dispatcher} APPEND PROPERTY LINK_LIBRARIES ${PROJECT_NAME}__rosidl_typesupport_${kind})
    endif()
  endforeach()
endfunction()
