# A device's firmware as an ESP-IDF project. XS_WORK is the folder in which mcconfig has resolved
# the manifest and xsl has linked the JavaScript.

cmake_minimum_required(VERSION 3.22)

# ESP-IDF first reads a component with no variables but those of the environment.
set(ENV{XS_WORK} "${XS_WORK}")

# ESP-IDF takes the defaults only for what an older sdkconfig does not say.
set(SDKCONFIG "${CMAKE_BINARY_DIR}/sdkconfig")
file(SHA256 "${CMAKE_CURRENT_LIST_DIR}/sdkconfig.defaults" defaults)
if(NOT defaults STREQUAL LAST_DEFAULTS)
  file(REMOVE "${SDKCONFIG}")
  set(LAST_DEFAULTS "${defaults}" CACHE INTERNAL "")
endif()

set(COMPONENTS main)
include("$ENV{IDF_PATH}/tools/cmake/project.cmake")
if(NOT "${IDF_VERSION_MAJOR}.${IDF_VERSION_MINOR}" STREQUAL "6.0")
  message(FATAL_ERROR "This is ESP-IDF ${IDF_VERSION_MAJOR}.${IDF_VERSION_MINOR}. Install 6.0.")
endif()
project(xs_esp32)
