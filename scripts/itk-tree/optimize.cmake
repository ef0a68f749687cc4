# ITK's wrapping and the tests compile much faster without optimisation, but the library would then take minutes for a brain.
cmake_language(DEFER CALL target_compile_options TopoFlow PRIVATE -O1)
cmake_language(DEFER CALL target_compile_options TopoFlowSolvers PRIVATE -O1)
