# ITK's own wrapping, which ITK's module macros add. The folders beside this file are front ends of their own.

# ITK 5.2 has CastXML parse headers with the flags of C++11, whatever the standard of the build. In C++17, CastXML 0.5
# rejects the sized deallocation of GCC's library.
foreach(kind STANDARD EXTENSION)
  set(CMAKE_CXX11_${kind}_COMPILE_OPTION "${CMAKE_CXX17_${kind}_COMPILE_OPTION}")
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    string(APPEND CMAKE_CXX11_${kind}_COMPILE_OPTION " -fno-sized-deallocation")
  endif()
endforeach()

itk_wrap_module(TopoFlow)

# Wraps the current class for images of these pixel types, each with labels of 8 and of 16 bits.
macro(topoflow_wrap_with_labels pixel_types)
  INTERSECTION(label_types "UC;US" "${WRAP_ITK_USIGN_INT}")
  itk_wrap_image_filter_combinations("${pixel_types}" "${label_types}" "2;3")
endmacro()

macro(topoflow_wrap_chan_vese_types)
  topoflow_wrap_with_labels("${WRAP_ITK_SCALAR};${WRAP_ITK_RGB}")
  itk_wrap_filter_dims(dimensions "2;3")
  foreach(d ${dimensions})
    foreach(t ${WRAP_ITK_REAL})
      foreach(l ${label_types})
        itk_wrap_template("${ITKM_VI${t}${d}}${ITKM_I${l}${d}}" "${ITKT_VI${t}${d}}, ${ITKT_I${l}${d}}")
      endforeach()
    endforeach()
  endforeach()
endmacro()

set(WRAPPER_SUBMODULE_ORDER itkBrainExtractionEnums itkGraphCutEnums itkGraphCutImageFilterBase itkTopologyRepairEnums)
itk_auto_load_submodules()
itk_end_wrap_module()
