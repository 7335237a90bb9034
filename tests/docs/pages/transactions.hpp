// What the blocks of docs/transactions.md take for granted.
#pragma once

#include <vector>

inline const std::vector<std::vector<AccountData>> batches;
inline const std::vector<AccountData> deposits;
inline const AccountData risky, fallback;
