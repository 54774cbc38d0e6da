# The C examples for one Arm board. Choose it with -DTARGET_NAME, and name the folder that holds
# an exported layout.h with -DLAYOUT_DIR.
cmake_minimum_required(VERSION 3.20)

set(CMAKE_SYSTEM_NAME Generic)
set(CMAKE_C_COMPILER arm-none-eabi-gcc)
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
if(TARGET_NAME STREQUAL "thumbv7em-none-eabihf")
    set(board mps2)
    set(CMAKE_C_FLAGS "-mthumb -mcpu=cortex-m4 -mfloat-abi=hard -mfpu=fpv4-sp-d16")
else()
    set(board microbit)
    set(CMAKE_C_FLAGS "-mthumb -mcpu=cortex-m0")
endif()
project(examples C)

add_compile_options(-O2 -Wall -Wextra -Werror -ffreestanding)
add_link_options(-nostdlib "LINKER:-z,noexecstack" "-T${PROJECT_SOURCE_DIR}/../memory/${board}.x"
                 "-T${PROJECT_SOURCE_DIR}/link.ld")

# The library comes in by the very lines of the guide, with this board's target and this checkout's path.
file(READ ../../docs/firmware.md guide)
string(REGEX MATCH "```cmake\n([^`]*)```" lines "${guide}")
string(REPLACE thumbv7em-none-eabihf "${TARGET_NAME}" lines "${CMAKE_MATCH_1}")
string(REPLACE path/to/moranspec ../.. lines "${lines}")
add_executable(app board.c tour.c)
set_target_properties(app PROPERTIES OUTPUT_NAME c-tour)
cmake_language(EVAL CODE "${lines}")
target_link_libraries(app PRIVATE gcc)

foreach(program baseline masked network stations)
    add_executable(c-${program} board.c ${program}.c)
    target_link_libraries(c-${program} PRIVATE moranspec::moranspec gcc)
endforeach()
target_include_directories(c-stations PRIVATE "${LAYOUT_DIR}")
target_include_directories(app PRIVATE "${LAYOUT_DIR}")

# Forcing every function of the header into one image proves that none of them can panic.
file(STRINGS ../../capi/moranspec.h functions REGEX "^int moranspec_")
string(REGEX MATCHALL "int moranspec_[a-z0-9_]+" functions "${functions}")
list(TRANSFORM functions REPLACE "^int " "LINKER:--require-defined=")
target_link_options(app PRIVATE ${functions})
