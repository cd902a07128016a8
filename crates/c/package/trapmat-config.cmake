# Defines trapmat::trapmat, the shared library, and trapmat::trapmat_static.

if(NOT TARGET trapmat::trapmat)
  get_filename_component(_trapmat_prefix "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)

  add_library(trapmat::trapmat SHARED IMPORTED)
  set_target_properties(trapmat::trapmat PROPERTIES
    IMPORTED_LOCATION "${_trapmat_prefix}/lib/@SHARED@"
    INTERFACE_INCLUDE_DIRECTORIES "${_trapmat_prefix}/include")
  if(WIN32)
    set_target_properties(trapmat::trapmat PROPERTIES IMPORTED_IMPLIB "${_trapmat_prefix}/lib/@SHARED@.lib")
  endif()

  separate_arguments(_trapmat_system NATIVE_COMMAND "@SYSTEM_LIBRARIES@")
  add_library(trapmat::trapmat_static STATIC IMPORTED)
  set_target_properties(trapmat::trapmat_static PROPERTIES
    IMPORTED_LOCATION "${_trapmat_prefix}/lib/@STATIC@"
    INTERFACE_INCLUDE_DIRECTORIES "${_trapmat_prefix}/include"
    INTERFACE_LINK_LIBRARIES "${_trapmat_system}")
endif()
