#include "model/components/components.h"

namespace weft {

std::vector<Component> LmComponents() { return {}; }

}  // namespace weft
