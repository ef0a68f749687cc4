if(itk-module)
  itk_module_add_library(TopoFlow ${TopoFlow_SOLVER_SOURCES} ${TopoFlow_FILTER_SOURCES})
  target_include_directories(TopoFlow PRIVATE "${CMAKE_CURRENT_SOURCE_DIR}")
else()
  # A library of their own keeps the solvers from seeing ITK.
  add_library(TopoFlowSolvers STATIC ${TopoFlow_SOLVER_SOURCES})
  target_include_directories(TopoFlowSolvers PUBLIC
    "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>"
    "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}/TopoFlow>")
  target_compile_features(TopoFlowSolvers PUBLIC cxx_std_17)
  target_compile_options(TopoFlowSolvers PRIVATE ${TopoFlow_COMPILE_OPTIONS})

  add_library(TopoFlow STATIC ${TopoFlow_FILTER_SOURCES})
  add_library(TopoFlow::TopoFlow ALIAS TopoFlow)
  target_link_libraries(TopoFlow PUBLIC TopoFlowSolvers TopoFlow::ITK)
endif()
target_compile_features(TopoFlow PUBLIC cxx_std_17)
target_compile_options(TopoFlow PRIVATE ${TopoFlow_COMPILE_OPTIONS})

# ITK's connected components do pointer arithmetic on an image that they never allocate.
if(CMAKE_CXX_FLAGS MATCHES "-fsanitize=[a-z,]*undefined")
  set_property(SOURCE filters/brain/image_operations.cxx PROPERTY COMPILE_OPTIONS -fno-sanitize=pointer-overflow)
endif()
