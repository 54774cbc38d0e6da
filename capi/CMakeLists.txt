# Gives the target moranspec::moranspec: the header, and an archive that exports only moranspec_*.
#
#     set(MORANSPEC_TARGET thumbv7em-none-eabihf)
#     add_subdirectory(path/to/moranspec/capi moranspec)
#     target_link_libraries(app PRIVATE moranspec::moranspec)
cmake_minimum_required(VERSION 3.20)
project(moranspec C)

# These are plain variables, since a new cache entry would hide one that the parent project has set.
#   MORANSPEC_TARGET          the Rust target
#   MORANSPEC_CARGO_OPTIONS   further options for cargo build, as a list
#   MORANSPEC_CARGO_DIR       where cargo builds
if(NOT MORANSPEC_CARGO_DIR)
    set(MORANSPEC_CARGO_DIR "${CMAKE_CURRENT_BINARY_DIR}/cargo")
endif()
if(NOT MORANSPEC_TARGET)
    message(FATAL_ERROR "Set MORANSPEC_TARGET to the Rust target of your chip, such as thumbv6m-none-eabi.")
endif()
find_program(MORANSPEC_CARGO cargo HINTS "$ENV{HOME}/.cargo/bin" REQUIRED)

set(from_cargo "${MORANSPEC_CARGO_DIR}/${MORANSPEC_TARGET}/release/libmoranspec.a")
set(archive "${CMAKE_CURRENT_BINARY_DIR}/libmoranspec.a")

# Cargo knows best whether anything has changed, so it always runs.
add_custom_target(moranspec_cargo
    COMMAND "${MORANSPEC_CARGO}" build --release --locked --manifest-path "${CMAKE_CURRENT_SOURCE_DIR}/Cargo.toml"
            --target "${MORANSPEC_TARGET}" --target-dir "${MORANSPEC_CARGO_DIR}" ${MORANSPEC_CARGO_OPTIONS}
    BYPRODUCTS "${from_cargo}"
    VERBATIM)

file(STRINGS moranspec.h functions REGEX "^int moranspec_")
string(REGEX MATCHALL "int moranspec_[a-z0-9_]+" functions "${functions}")
list(TRANSFORM functions REPLACE "^int " "-Wl,--undefined=")
separate_arguments(chip_flags NATIVE_COMMAND "${CMAKE_C_FLAGS}")

# Cargo's archive also holds Rust's memcpy and arithmetic, which would replace the application's.
# A partial link binds the library to them, after which their names can be hidden.
add_custom_command(OUTPUT "${archive}"
    COMMAND "${CMAKE_C_COMPILER}" ${chip_flags} -r -nostdlib -Wl,--gc-sections,--unique,-z,noexecstack ${functions}
            "${from_cargo}" -o moranspec.o
    COMMAND "${CMAKE_OBJCOPY}" --wildcard "--keep-global-symbol=moranspec_*" --strip-debug
            --remove-section=.llvmbc --remove-section=.llvmcmd moranspec.o
    COMMAND "${CMAKE_COMMAND}" -E rm -f "${archive}"
    COMMAND "${CMAKE_AR}" rcs "${archive}" moranspec.o
    DEPENDS moranspec_cargo "${from_cargo}" moranspec.h
    VERBATIM)
add_custom_target(moranspec_archive ALL DEPENDS "${archive}")

add_library(moranspec::moranspec STATIC IMPORTED GLOBAL)
add_dependencies(moranspec::moranspec moranspec_archive)
set_target_properties(moranspec::moranspec PROPERTIES
    IMPORTED_LOCATION "${archive}"
    INTERFACE_INCLUDE_DIRECTORIES "${CMAKE_CURRENT_SOURCE_DIR}"
    INTERFACE_LINK_OPTIONS "LINKER:--gc-sections")
