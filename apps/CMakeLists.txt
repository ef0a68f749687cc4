find_package(CLI11 REQUIRED)
find_package(nlohmann_json 3 REQUIRED)

# Everything but main, for the Slicer modules to link as well.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cxx)
list(FILTER sources EXCLUDE REGEX "/apps/slicer/[^/]*$")
list(REMOVE_ITEM sources "${CMAKE_CURRENT_SOURCE_DIR}/main.cxx" "${CMAKE_CURRENT_SOURCE_DIR}/write_mesh.cxx")
add_library(TopoFlowApp STATIC ${sources})
target_include_directories(TopoFlowApp PUBLIC "${CMAKE_CURRENT_SOURCE_DIR}")
target_link_libraries(TopoFlowApp
  PUBLIC TopoFlowFiles PRIVATE TopoFlowInstances CLI11::CLI11 nlohmann_json::nlohmann_json)
set_property(SOURCE command.cxx PROPERTY COMPILE_DEFINITIONS TOPOFLOW_VERSION="${PROJECT_VERSION}")
# These are slow to optimise, and no voxel passes through their own code.
set_property(SOURCE command.cxx filters.cxx json.cxx PROPERTY COMPILE_OPTIONS "$<$<CXX_COMPILER_ID:GNU,Clang,AppleClang>:-O0>")

# The one file that sees VTK.
add_library(TopoFlowMeshFiles OBJECT write_mesh.cxx)
target_include_directories(TopoFlowMeshFiles PRIVATE "${CMAKE_CURRENT_SOURCE_DIR}")
target_link_libraries(TopoFlowMeshFiles PRIVATE TopoFlowSolvers)
target_link_libraries(TopoFlowApp PRIVATE TopoFlowMeshFiles)
if(TopoFlow_USE_VTK)
  find_package(VTK 9 REQUIRED COMPONENTS IOGeometry IOPLY IOXML)
  target_link_libraries(TopoFlowMeshFiles PRIVATE TopoFlowVTKSurface VTK::IOGeometry VTK::IOPLY VTK::IOXML)
  target_compile_definitions(TopoFlowMeshFiles PRIVATE TOPOFLOW_HAS_VTK)
endif()

add_executable(topoflow main.cxx)
target_link_libraries(topoflow PRIVATE TopoFlowApp)
install(TARGETS topoflow COMPONENT Runtime)
