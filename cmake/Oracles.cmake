# TopoFlowOracles gives the tests Boost.Graph and LEMON to compare with, if both are installed. Without them the tests
# still check certificates and exhaustive searches.
option(TopoFlow_REQUIRE_ORACLES "Refuse to build the tests without Boost.Graph and LEMON" OFF)
find_path(TopoFlow_BOOST_INCLUDE_DIR boost/graph/boykov_kolmogorov_max_flow.hpp)
find_path(TopoFlow_LEMON_INCLUDE_DIR lemon/network_simplex.h)

add_library(TopoFlowOracles INTERFACE)
if(TopoFlow_BOOST_INCLUDE_DIR AND TopoFlow_LEMON_INCLUDE_DIR)
  target_include_directories(TopoFlowOracles SYSTEM INTERFACE "${TopoFlow_BOOST_INCLUDE_DIR}" "${TopoFlow_LEMON_INCLUDE_DIR}")
  target_compile_definitions(TopoFlowOracles INTERFACE TOPOFLOW_HAS_ORACLES LEMON_ONLY_TEMPLATES)
elseif(TopoFlow_REQUIRE_ORACLES)
  message(FATAL_ERROR "The tests need the headers of Boost.Graph and LEMON, unless TopoFlow_REQUIRE_ORACLES is off.")
else()
  message(STATUS "TopoFlow's tests leave out the comparisons with Boost.Graph and LEMON, which were not both found")
endif()
