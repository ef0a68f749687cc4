# Everything but main, for the Slicer modules to link as well.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cxx)
list(FILTER sources EXCLUDE REGEX "/apps/slicer/[^/]*$")
list(REMOVE_ITEM sources "${CMAKE_CURRENT_SOURCE_DIR}/main.cxx")
add_library(TopoFlowApp STATIC ${sources})
target_include_directories(TopoFlowApp PUBLIC "${CMAKE_CURRENT_SOURCE_DIR}")
target_link_libraries(TopoFlowApp
  PUBLIC TopoFlowFiles PRIVATE TopoFlowInstances CLI11::CLI11 nlohmann_json::nlohmann_json)
set_property(SOURCE command.cxx PROPERTY COMPILE_DEFINITIONS TOPOFLOW_VERSION="${PROJECT_VERSION}")
# These are slow to optimise, and no voxel passes through their own code.
set_property(SOURCE command.cxx filters.cxx json.cxx PROPERTY COMPILE_OPTIONS "$<$<CXX_COMPILER_ID:GNU,Clang,AppleClang>:-O0>")

add_executable(topoflow main.cxx)
target_link_libraries(topoflow PRIVATE TopoFlowApp)
if(SKBUILD)
  set_target_properties(topoflow PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS topoflow DESTINATION topoflow/bin COMPONENT Python)
elseif(NOT Slicer_FOUND)
  install(TARGETS topoflow COMPONENT Runtime)
endif()
