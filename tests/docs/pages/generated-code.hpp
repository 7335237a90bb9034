// What the blocks of docs/generated-code.md take for granted.
#pragma once

#include <iostream>
