# The VTK classes. The surface filter is a library of its own, since it needs no ITK.
find_package(VTK 9 REQUIRED COMPONENTS CommonDataModel CommonExecutionModel)

add_library(TopoFlowVTKSurface STATIC pipeline.cxx vtkTopoFlowSurfaceFilter.cxx)
target_include_directories(TopoFlowVTKSurface PUBLIC "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>")
target_link_libraries(TopoFlowVTKSurface PUBLIC TopoFlowSolvers VTK::CommonDataModel VTK::CommonExecutionModel)

add_library(TopoFlowVTK STATIC segmentation.cxx vtkTopoFlowImageAlgorithm.cxx)
add_library(TopoFlow::VTK ALIAS TopoFlowVTK)
set_target_properties(TopoFlowVTK PROPERTIES EXPORT_NAME VTK)
target_link_libraries(TopoFlowVTK PUBLIC TopoFlowVTKSurface PRIVATE TopoFlowInstances)
# Slow to optimise, and the work on the voxels is in the libraries that it calls.
set_property(SOURCE segmentation.cxx PROPERTY COMPILE_OPTIONS "$<$<CXX_COMPILER_ID:GNU,Clang,AppleClang>:-O1>")

file(GLOB headers CONFIGURE_DEPENDS vtk*.h)
install(FILES ${headers} DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}/TopoFlow" COMPONENT Development)
install(TARGETS TopoFlowVTK TopoFlowVTKSurface TopoFlowInstances EXPORT TopoFlowVTKTargets COMPONENT Development)
install(EXPORT TopoFlowVTKTargets NAMESPACE TopoFlow::
  DESTINATION "${CMAKE_INSTALL_LIBDIR}/cmake/TopoFlow" COMPONENT Development)
