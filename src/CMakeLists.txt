if(itk-module)
  # The solvers' tests link these objects, since a shared library exports only what the filters call.
  add_library(TopoFlowSolvers OBJECT ${TopoFlow_SOLVER_SOURCES})
  itk_module_add_library(TopoFlow ${TopoFlow_FILTER_SOURCES} $<TARGET_OBJECTS:TopoFlowSolvers>)
  target_include_directories(TopoFlow PRIVATE "${CMAKE_CURRENT_SOURCE_DIR}")
  target_include_directories(TopoFlowSolvers PRIVATE $<TARGET_PROPERTY:TopoFlow,INCLUDE_DIRECTORIES>)
  target_compile_definitions(TopoFlowSolvers PRIVATE TopoFlow_EXPORTS)
  set_target_properties(TopoFlow TopoFlowSolvers PROPERTIES
    CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON POSITION_INDEPENDENT_CODE ON)
else()
  # A library of their own keeps the solvers from seeing ITK.
  add_library(TopoFlowSolvers STATIC ${TopoFlow_SOLVER_SOURCES})
  target_include_directories(TopoFlowSolvers PUBLIC
    "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>"
    "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}/TopoFlow>")

  add_library(TopoFlow STATIC ${TopoFlow_FILTER_SOURCES})
  add_library(TopoFlow::TopoFlow ALIAS TopoFlow)
  target_link_libraries(TopoFlow PUBLIC TopoFlowSolvers TopoFlow::ITK)
endif()
foreach(target TopoFlow TopoFlowSolvers)
  target_compile_features(${target} PUBLIC cxx_std_17)
  target_compile_options(${target} PRIVATE ${TopoFlow_COMPILE_OPTIONS})
endforeach()

# ITK's connected components do pointer arithmetic on an image that they never allocate.
if(CMAKE_CXX_FLAGS MATCHES "-fsanitize=[a-z,]*undefined")
  set_property(SOURCE filters/brain/image_operations.cxx PROPERTY COMPILE_OPTIONS -fno-sanitize=pointer-overflow)
endif()
