add_subdirectory(sampling)
add_subdirectory(study)
