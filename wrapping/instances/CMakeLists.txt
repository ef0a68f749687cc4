add_library(TopoFlowInstances STATIC filter_instances.cxx)
target_include_directories(TopoFlowInstances PUBLIC "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>")
target_link_libraries(TopoFlowInstances PUBLIC TopoFlow)
