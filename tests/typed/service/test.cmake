attune_generate(desk_model MODEL ${CMAKE_CURRENT_LIST_DIR}/model/DeskClassList.xml)
attune_configure(desk_model)
target_compile_options(desk_model PRIVATE -O0)
target_link_libraries(${target} PRIVATE desk_model)
