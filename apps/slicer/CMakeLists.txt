# 3D Slicer's command-line modules: one program for each XML description. Slicer runs every program that it finds on a
# module path, so they get a folder to themselves.
if(Slicer_FOUND)
  set(folder "${PROJECT_BINARY_DIR}/${Slicer_CLIMODULES_BIN_DIR}")
  set(destination DESTINATION "${Slicer_INSTALL_CLIMODULES_BIN_DIR}" COMPONENT RuntimeLibraries)
else()
  set(folder "${PROJECT_BINARY_DIR}/slicer")
  set(destination DESTINATION "${CMAKE_INSTALL_LIBDIR}/TopoFlow/slicer" COMPONENT Slicer)
endif()

add_library(TopoFlowSlicer STATIC module.cxx)
target_include_directories(TopoFlowSlicer PUBLIC "${CMAKE_CURRENT_SOURCE_DIR}")
target_link_libraries(TopoFlowSlicer PRIVATE TopoFlowApp nlohmann_json::nlohmann_json)
target_compile_options(TopoFlowSlicer PRIVATE "$<$<CXX_COMPILER_ID:GNU,Clang,AppleClang>:-O0>")

add_custom_target(slicer-modules)
foreach(module TopoFlowBrainExtraction TopoFlowGrow TopoFlowImageMatching TopoFlowRepair TopoFlowSegmentation)
  configure_file(${module}.xml ${module}.xml @ONLY)
  file(READ "${CMAKE_CURRENT_BINARY_DIR}/${module}.xml" description)
  configure_file(main.cxx.in ${module}.cxx @ONLY)
  add_executable(${module} "${CMAKE_CURRENT_BINARY_DIR}/${module}.cxx")
  set_target_properties(${module} PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${folder}"
    LINK_FLAGS "${SlicerExecutionModel_DEFAULT_CLI_EXECUTABLE_LINK_FLAGS}")
  target_link_libraries(${module} PRIVATE TopoFlowSlicer)
  add_dependencies(slicer-modules ${module})
  install(TARGETS ${module} ${destination})
  # With the description beside it, Slicer need not run a module to start.
  install(FILES "${CMAKE_CURRENT_BINARY_DIR}/${module}.xml" ${destination})
  if(Slicer_FOUND AND BUILD_TESTING)
    add_test(NAME ${module}DescribesItself COMMAND ${Slicer_LAUNCH_COMMAND} $<TARGET_FILE:${module}> --xml)
  endif()
endforeach()
