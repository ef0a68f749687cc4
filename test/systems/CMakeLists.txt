# The tests that need no ITK, as a project of their own that scripts/test-systems builds with other compilers.
cmake_minimum_required(VERSION 3.21)
project(TopoFlowSystems LANGUAGES C CXX)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
get_filename_component(TopoFlow_SOURCE_DIR ../.. ABSOLUTE)
include(../../cmake/Sources.cmake)
include(../../cmake/Oracles.cmake)
include(GenerateExportHeader)
find_package(Threads REQUIRED)
enable_testing()

set(BUILD_GMOCK OFF)
add_subdirectory(/usr/src/googletest googletest EXCLUDE_FROM_ALL)
add_compile_options(-Wall -Wextra -Werror)
include_directories(.. ../../include ../../src "${PROJECT_BINARY_DIR}")

add_library(Solvers OBJECT ${TopoFlow_SOLVER_SOURCES})
target_compile_options(Solvers PRIVATE ${TopoFlow_COMPILE_OPTIONS})
target_compile_definitions(Solvers PUBLIC TopoFlow_EXPORTS)
add_library(TopoFlow SHARED $<TARGET_OBJECTS:Solvers>)
generate_export_header(TopoFlow EXPORT_FILE_NAME TopoFlowExport.h EXPORT_MACRO_NAME TopoFlow_EXPORT)

foreach(source IN LISTS TopoFlow_SOLVER_TESTS ITEMS ../io/OutputsTest.cxx)
  get_filename_component(name "${source}" NAME_WE)
  add_executable(${name} "${source}")
  target_compile_options(${name} PRIVATE -O1)
  # FlowNetwork is public, so its test goes through the shared library's exports.
  target_link_libraries(${name} PRIVATE
    $<IF:$<STREQUAL:${name},FlowNetworkGTest>,TopoFlow,Solvers> TopoFlowOracles gtest_main Threads::Threads)
  add_test(NAME ${name} COMMAND ${name})
endforeach()
target_sources(OutputsTest PRIVATE ../../src/io/outputs.cxx)
