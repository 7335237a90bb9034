add_dependencies(${target} attune_cli attune_notifyd)
