find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 2.10 CONFIG REQUIRED)

Python_add_library(TopoFlowPython MODULE WITH_SOABI files.cxx filters.cxx grow.cxx module.cxx repair.cxx surface.cxx)
set_target_properties(TopoFlowPython PROPERTIES OUTPUT_NAME _native CXX_VISIBILITY_PRESET hidden)
target_link_libraries(TopoFlowPython PRIVATE TopoFlowFiles TopoFlowInstances pybind11::headers)
set_source_files_properties(module.cxx PROPERTIES COMPILE_DEFINITIONS "TOPOFLOW_VERSION=\"${PROJECT_VERSION}\"")
# Slow to optimise, and the work on the voxels is in the library that it calls.
set_property(SOURCE files.cxx PROPERTY COMPILE_OPTIONS "$<$<CXX_COMPILER_ID:GNU,Clang,AppleClang>:-O1>")
if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
  # Other packages in the process bring other versions of ITK, whose templates have the same names as ours.
  target_link_options(TopoFlowPython PRIVATE "LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map"
    "LINKER:--as-needed")
endif()

if(SKBUILD)
  set_target_properties(TopoFlowPython PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS TopoFlowPython LIBRARY DESTINATION topoflow COMPONENT Python)
  install(FILES _topoflow_program.py DESTINATION . COMPONENT Python)
  if(TopoFlow_ITK_NOTICE) # for a wheel that will carry ITK's libraries
    install(FILES ${TopoFlow_ITK_NOTICE} DESTINATION "${SKBUILD_METADATA_DIR}/licenses/ITK" COMPONENT Python)
  endif()
  return()
endif()

# Lays the package out in the build tree, for PYTHONPATH=build/python.
set_target_properties(TopoFlowPython PROPERTIES LIBRARY_OUTPUT_DIRECTORY "$<1:${PROJECT_BINARY_DIR}/python/topoflow>")
file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" topoflow/*.py)
foreach(source IN LISTS sources)
  get_filename_component(folder "${PROJECT_BINARY_DIR}/python/${source}" DIRECTORY)
  file(MAKE_DIRECTORY "${folder}")
  file(CREATE_LINK "${CMAKE_CURRENT_SOURCE_DIR}/${source}" "${PROJECT_BINARY_DIR}/python/${source}"
    SYMBOLIC COPY_ON_ERROR)
endforeach()
