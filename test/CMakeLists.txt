include_directories("${CMAKE_CURRENT_SOURCE_DIR}")
find_package(Threads REQUIRED)
include(../cmake/Oracles.cmake)

if(itk-module)
  include(../cmake/Sources.cmake) # ITK adds this folder from outside the module's scope.
  itk_module_test()
  # The filters' tests see the library as a user does.
  CreateGoogleTestDriver(TopoFlow "${TopoFlow-Test_LIBRARIES}" "${TopoFlow_FILTER_TESTS}")
  CreateGoogleTestDriver(TopoFlowSolvers "TopoFlowSolvers;TopoFlowOracles;Threads::Threads" "${TopoFlow_SOLVER_TESTS}")
  target_include_directories(TopoFlowSolversGTestDriver PRIVATE $<TARGET_PROPERTY:TopoFlow,INCLUDE_DIRECTORIES>)
  target_compile_definitions(TopoFlowSolversGTestDriver PRIVATE TopoFlow_EXPORTS)
  return()
endif()

find_package(GTest REQUIRED)
include(GoogleTest)

# One program per file. The code under test is in the optimised library, so the tests themselves compile lightly.
function(topoflow_add_test source label optimization)
  get_filename_component(name "${source}" NAME_WE)
  add_executable(${name} "${source}")
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}")
  target_compile_options(${name} PRIVATE "$<$<CXX_COMPILER_ID:GNU,Clang,AppleClang>:${optimization}>")
  target_link_libraries(${name} PRIVATE ${ARGN} GTest::gtest_main Threads::Threads)
  gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 PROPERTIES LABELS ${label})
  add_dependencies(${label}-tests ${name})
endfunction()

add_custom_target(solver-tests)
foreach(source IN LISTS TopoFlow_SOLVER_TESTS)
  topoflow_add_test("${source}" solver -O1 TopoFlowSolvers TopoFlowOracles)
endforeach()

add_custom_target(filter-tests)
foreach(source IN LISTS TopoFlow_FILTER_TESTS)
  topoflow_add_test("${source}" filter -O0 TopoFlow)
endforeach()
if(TARGET TopoFlowFiles)
  topoflow_add_test(io/OutputsTest.cxx filter -O0 TopoFlowFiles)
endif()
if(TARGET TopoFlow::VTK)
  topoflow_add_test(vtk/VtkPipelineTest.cxx filter -O0 TopoFlow::VTK)
  add_subdirectory(../examples/vtk vtk-example EXCLUDE_FROM_ALL) # For clang-tidy.
endif()

# scripts/fuzz builds the fuzzers with Clang. This target gives editors and clang-tidy their flags.
add_library(Fuzzers OBJECT EXCLUDE_FROM_ALL fuzz/dimacs_fuzzer.cxx fuzz/image_fuzzer.cxx)
target_include_directories(Fuzzers PRIVATE "${PROJECT_SOURCE_DIR}/apps")
target_link_libraries(Fuzzers PRIVATE TopoFlowSolvers)
