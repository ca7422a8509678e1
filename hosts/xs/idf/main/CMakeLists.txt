# The XS engine, the modules that the manifest names, and our own start-up.

file(TO_CMAKE_PATH "$ENV{MODDABLE}" sdk)
file(TO_CMAKE_PATH "$ENV{XS_WORK}" work)

# mcconfig lists the components that the manifests depend on, as ESP_COMPONENTS.
include("${work}/xs_idf_deps.txt")
list(TRANSFORM ESP_COMPONENTS REPLACE "^espressif__" "")

# Its makefile has a rule for each of their C files.
file(STRINGS "${work}/makefile" modules
  REGEX "^\\$\\(TMP_DIR\\).[^:]+\\.c\\.o: .* \\$\\(HEADERS\\)")
list(TRANSFORM modules REPLACE "^[^:]+: (.*) \\$\\(HEADERS\\).*" "\\1")
list(TRANSFORM modules REPLACE "\\\\" "/")

set(ours main.c engine-platform.c restart-cause.c)
if("app_update" IN_LIST ESP_COMPONENTS)
  set(takes_updates TRUE)
  list(APPEND ours safe-mode.c trial.c)
endif()
set(our_folders .)
set(theirs "${work}/mc.xs.c")
set(their_folders "${work}" "$ENV{IDF_PATH}/components"
  "$ENV{IDF_PATH}/components/freertos/FreeRTOS-Kernel/include/freertos")
foreach(source IN LISTS modules)
  cmake_path(GET source PARENT_PATH folder)
  if(source MATCHES "/native/[^/]+/[^/]+$")
    list(APPEND ours "${source}")
    list(APPEND our_folders "${folder}")
  else()
    list(APPEND theirs "${source}")
    list(APPEND their_folders "${folder}")
  endif()
endforeach()

foreach(name All API Arguments Array Atomics BigInt Boolean Code Common DataView Date Debug Error
    Function Generator Global JSON Lexical MapSet Marshall Math Memory Module Number Object Promise
    Property Proxy RegExp Run Scope Script SourceMap String Symbol Syntaxical Tree Type dtoa mc re)
  list(APPEND theirs "${sdk}/xs/sources/xs${name}.c")
endforeach()
list(APPEND theirs "${sdk}/xs/platforms/esp/xsHost.c" "${sdk}/xs/platforms/mc/xsHosts.c"
  "${sdk}/build/devices/esp32/lib/pow/e_pow.c")
foreach(folder xs/includes xs/sources xs/platforms/esp xs/platforms/mc modules/base/instrumentation)
  list(APPEND their_folders "${sdk}/${folder}")
endforeach()

idf_component_register(
  SRCS ${ours} ${theirs}
  PRIV_INCLUDE_DIRS ${our_folders}
  PRIV_REQUIRES esp_app_format esp_netif esp_partition esp_timer lwip nvs_flash spi_flash
    ${ESP_COMPONENTS})
target_include_directories(${COMPONENT_LIB} SYSTEM PRIVATE ${their_folders})

# The SDK tells the chips apart by number.
if(CONFIG_IDF_TARGET_ESP32S3)
  set(chip 3)
else()
  set(chip 1)
endif()
target_compile_definitions(${COMPONENT_LIB} PRIVATE
  ESP32=${chip} __ets__ mxUseDefaultSharedChunks=1)

# The SDK's C calls functions that it has not declared. Ours may not.
set_source_files_properties(${theirs} PROPERTIES COMPILE_OPTIONS "-std=gnu17;-fpermissive;-w")
set_source_files_properties(${ours} PROPERTIES COMPILE_OPTIONS "-std=gnu17;-Wall;-Wextra;-Werror")

target_link_libraries(${COMPONENT_LIB} INTERFACE "-Wl,--wrap=esp_panic_handler")

if(takes_updates)
  set_source_files_properties(main.c PROPERTIES COMPILE_DEFINITIONS TAKES_UPDATES)
  # Only other firmware reads the mark, so the linker would drop it.
  target_link_libraries(${COMPONENT_LIB} INTERFACE "-u trialMark")
endif()
