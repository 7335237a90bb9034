set(bank_folder ${CMAKE_CURRENT_LIST_DIR}/model)
attune_generate(bank_model MODEL ${bank_folder}/BankClassList.xml)
attune_configure(bank_model)
target_compile_options(bank_model PRIVATE -O0)

attune_generate(native_model MODEL ${CMAKE_CURRENT_LIST_DIR}/native/NativeClassList.xml)
attune_configure(native_model)
target_compile_options(native_model PRIVATE -O0)

target_link_libraries(${target} PRIVATE bank_model native_model attune::testing)
target_compile_definitions(${target} PRIVATE
  ATTUNE_SOURCE="${attune_SOURCE_DIR}" ATTUNE_COMPILER="${CMAKE_CXX_COMPILER}"
  ATTUNE_BANK_HEADERS="${CMAKE_CURRENT_BINARY_DIR}/bank_model_generated")
