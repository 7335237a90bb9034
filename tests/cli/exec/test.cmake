add_dependencies(${target} attune_cli)
