// The code in the manual. test.cmake says how a page joins.
#include <gtest/gtest.h>

#include "attune/attune.hpp"
#include "bank_model.hpp"
#include "manual/blocks.inc"
