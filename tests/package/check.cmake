# Installs the build in BUILD, and builds and runs the project in this folder against it, with the compiler CXX.
set(scratch ${BUILD}/tests/package)
file(REMOVE_RECURSE ${scratch})
file(MAKE_DIRECTORY ${scratch})

function(step)
  execute_process(COMMAND ${ARGN} WORKING_DIRECTORY ${scratch} COMMAND_ERROR_IS_FATAL ANY)
endfunction()

step(${CMAKE_COMMAND} --install ${BUILD} --prefix ${scratch}/prefix)
step(${CMAKE_COMMAND} -S ${CMAKE_CURRENT_LIST_DIR} -B consumer -G ${GENERATOR} -DCMAKE_PREFIX_PATH=${scratch}/prefix
     -DCMAKE_CXX_COMPILER=${CXX})
step(${CMAKE_COMMAND} --build consumer)
step(${scratch}/consumer/consumer)
file(REMOVE_RECURSE ${scratch})
