// What the blocks of docs/queries.md take for granted.
#pragma once

inline constexpr attune::Timestamp jan12, jan17, jan23;

template <class T>
void show(const attune::List<T>& /*list*/) {}
