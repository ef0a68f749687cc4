# 3D Slicer's command-line modules: one program for each XML description. Slicer runs every program that it finds on a
# module path, so they get a folder to themselves.
find_package(nlohmann_json 3 REQUIRED)

add_library(TopoFlowSlicer STATIC module.cxx)
target_include_directories(TopoFlowSlicer PUBLIC "${CMAKE_CURRENT_SOURCE_DIR}")
target_link_libraries(TopoFlowSlicer PRIVATE TopoFlowApp nlohmann_json::nlohmann_json)
target_compile_options(TopoFlowSlicer PRIVATE "$<$<CXX_COMPILER_ID:GNU,Clang,AppleClang>:-O0>")

add_custom_target(slicer-modules)
foreach(module TopoFlowBrainExtraction TopoFlowImageMatching TopoFlowSegmentation)
  configure_file(${module}.xml ${module}.xml @ONLY)
  file(READ "${CMAKE_CURRENT_BINARY_DIR}/${module}.xml" description)
  configure_file(main.cxx.in ${module}.cxx @ONLY)
  add_executable(${module} "${CMAKE_CURRENT_BINARY_DIR}/${module}.cxx")
  set_target_properties(${module} PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/slicer")
  target_link_libraries(${module} PRIVATE TopoFlowSlicer)
  add_dependencies(slicer-modules ${module})
  install(TARGETS ${module} DESTINATION "${CMAKE_INSTALL_LIBDIR}/TopoFlow/slicer" COMPONENT Slicer)
endforeach()
