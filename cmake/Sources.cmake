# The one list of sources and tests that serves every way to build.
file(GLOB_RECURSE TopoFlow_SOLVER_SOURCES CONFIGURE_DEPENDS "${TopoFlow_SOURCE_DIR}/src/*.cxx")
file(GLOB_RECURSE TopoFlow_FILTER_SOURCES CONFIGURE_DEPENDS "${TopoFlow_SOURCE_DIR}/src/filters/*.cxx")
file(GLOB_RECURSE TopoFlow_FILE_SOURCES CONFIGURE_DEPENDS "${TopoFlow_SOURCE_DIR}/src/io/*.cxx")
list(REMOVE_ITEM TopoFlow_SOLVER_SOURCES ${TopoFlow_FILTER_SOURCES} ${TopoFlow_FILE_SOURCES} "")

file(GLOB_RECURSE TopoFlow_SOLVER_TESTS CONFIGURE_DEPENDS "${TopoFlow_SOURCE_DIR}/test/*GTest.cxx")
file(GLOB TopoFlow_FILTER_TESTS CONFIGURE_DEPENDS "${TopoFlow_SOURCE_DIR}/test/filters/*GTest.cxx")
list(REMOVE_ITEM TopoFlow_SOLVER_TESTS ${TopoFlow_FILTER_TESTS} "")

# Fused multiply-adds would round differently on each processor, and labels must not depend on that.
set(TopoFlow_COMPILE_OPTIONS "$<$<CXX_COMPILER_ID:GNU,Clang,AppleClang>:-ffp-contract=off;-fno-trapping-math;-fno-math-errno>")
if(MSVC)
  add_compile_options(/bigobj /permissive- /utf-8 /Zc:lambda)
endif()
