# Sets TopoFlow_WEB_ADDRESS to the page of the repository that this source was cloned from, unless it is given.
if(NOT TopoFlow_WEB_ADDRESS)
  find_package(Git QUIET)
  execute_process(COMMAND "${GIT_EXECUTABLE}" -C "${PROJECT_SOURCE_DIR}" remote get-url origin
    OUTPUT_VARIABLE TopoFlow_WEB_ADDRESS OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  string(REGEX REPLACE "^git@([^:]+):" "https://\\1/" TopoFlow_WEB_ADDRESS "${TopoFlow_WEB_ADDRESS}")
  string(REGEX REPLACE "://[^/]*@" "://" TopoFlow_WEB_ADDRESS "${TopoFlow_WEB_ADDRESS}") # a password must not be published
  string(REGEX REPLACE "\\.git$" "" TopoFlow_WEB_ADDRESS "${TopoFlow_WEB_ADDRESS}")
endif()
if(NOT TopoFlow_WEB_ADDRESS MATCHES "^https://")
  message(STATUS "Set TopoFlow_WEB_ADDRESS for the extension's home page and icon")
endif()
