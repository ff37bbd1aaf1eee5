#pragma once
#include <cstdlib>
#define KNOB(name, value) ([] { static const float v = getenv(name) ? atof(getenv(name)) : (value); return v; }())
