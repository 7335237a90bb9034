// All that an application needs beside its generated header.
#pragma once

#include "attune/database.hpp"
#include "attune/draft.hpp"
#include "attune/init.hpp"
#include "attune/open.hpp"
#include "attune/parse_filter.hpp"
#include "attune/typed/generated.hpp"
