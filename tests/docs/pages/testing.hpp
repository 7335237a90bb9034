// What the blocks of docs/testing.md take for granted.
#pragma once

#include <filesystem>

inline const std::filesystem::path data_folder = ATTUNE_SOURCE "/tests/typed/model";
