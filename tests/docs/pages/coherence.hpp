// What the blocks of docs/coherence.md take for granted.
#pragma once

inline double total = 0;
