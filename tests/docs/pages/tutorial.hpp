// What the blocks of docs/tutorial.md take for granted.
#pragma once

inline constexpr attune::Timestamp jan12, jan17, jan20, jan23;
